<?xml version='1.0' encoding='UTF-8'?>
<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.2">
  <Source>Synthetic</Source>
  <Module>ObsPy 1.5.2</Module>
  <ModuleURI>https://www.obspy.org</ModuleURI>
  <Created>2026-12-21T06:51:18.021004Z</Created>
  <Network code="XX">
    <Station code="SYN1">
      <Latitude unit="DEGREES">38.148794111626</Latitude>
      <Longitude unit="DEGREES">20.634825406127014</Longitude>
      <Elevation unit="METERS">0.0</Elevation>
      <Site>
        <Name></Name>
      </Site>
      <Channel code="BHZ" locationCode="">
        <Latitude unit="DEGREES">38.148794111626</Latitude>
        <Longitude unit="DEGREES">20.634825406127014</Longitude>
        <Elevation unit="METERS">0.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">-90.0</Dip>
        <SampleRate>2.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>599999998.5532408</Value>
            <Frequency>1.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">1.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-0.03702402448465304</Real>
                <Imaginary>0.03702402448465305</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-0.03702402448465304</Real>
                <Imaginary>-0.03702402448465305</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>600000000.0</Value>
              <Frequency>1.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="BHN" locationCode="">
        <Latitude unit="DEGREES">38.148794111626</Latitude>
        <Longitude unit="DEGREES">20.634825406127014</Longitude>
        <Elevation unit="METERS">0.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>2.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>599999998.5532408</Value>
            <Frequency>1.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">1.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-0.03702402448465304</Real>
                <Imaginary>0.03702402448465305</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-0.03702402448465304</Real>
                <Imaginary>-0.03702402448465305</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>600000000.0</Value>
              <Frequency>1.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="BHE" locationCode="">
        <Latitude unit="DEGREES">38.148794111626</Latitude>
        <Longitude unit="DEGREES">20.634825406127014</Longitude>
        <Elevation unit="METERS">0.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">90.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>2.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>599999998.5532408</Value>
            <Frequency>1.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">1.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-0.03702402448465304</Real>
                <Imaginary>0.03702402448465305</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-0.03702402448465304</Real>
                <Imaginary>-0.03702402448465305</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>600000000.0</Value>
              <Frequency>1.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
    </Station>
    <Station code="SYN2">
      <Latitude unit="DEGREES">37.865247948126054</Latitude>
      <Longitude unit="DEGREES">21.690374721511784</Longitude>
      <Elevation unit="METERS">0.0</Elevation>
      <Site>
        <Name></Name>
      </Site>
      <Channel code="BHZ" locationCode="">
        <Latitude unit="DEGREES">37.865247948126054</Latitude>
        <Longitude unit="DEGREES">21.690374721511784</Longitude>
        <Elevation unit="METERS">0.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">-90.0</Dip>
        <SampleRate>2.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>599999998.5532408</Value>
            <Frequency>1.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">1.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-0.03702402448465304</Real>
                <Imaginary>0.03702402448465305</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-0.03702402448465304</Real>
                <Imaginary>-0.03702402448465305</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>600000000.0</Value>
              <Frequency>1.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="BHN" locationCode="">
        <Latitude unit="DEGREES">37.865247948126054</Latitude>
        <Longitude unit="DEGREES">21.690374721511784</Longitude>
        <Elevation unit="METERS">0.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>2.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>599999998.5532408</Value>
            <Frequency>1.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">1.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-0.03702402448465304</Real>
                <Imaginary>0.03702402448465305</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-0.03702402448465304</Real>
                <Imaginary>-0.03702402448465305</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>600000000.0</Value>
              <Frequency>1.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="BHE" locationCode="">
        <Latitude unit="DEGREES">37.865247948126054</Latitude>
        <Longitude unit="DEGREES">21.690374721511784</Longitude>
        <Elevation unit="METERS">0.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">90.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>2.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>599999998.5532408</Value>
            <Frequency>1.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">1.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-0.03702402448465304</Real>
                <Imaginary>0.03702402448465305</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-0.03702402448465304</Real>
                <Imaginary>-0.03702402448465305</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>600000000.0</Value>
              <Frequency>1.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
    </Station>
    <Station code="SYN3">
      <Latitude unit="DEGREES">38.512120304864816</Latitude>
      <Longitude unit="DEGREES">21.276446075522134</Longitude>
      <Elevation unit="METERS">0.0</Elevation>
      <Site>
        <Name></Name>
      </Site>
      <Channel code="BHZ" locationCode="">
        <Latitude unit="DEGREES">38.512120304864816</Latitude>
        <Longitude unit="DEGREES">21.276446075522134</Longitude>
        <Elevation unit="METERS">0.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">-90.0</Dip>
        <SampleRate>2.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>599999998.5532408</Value>
            <Frequency>1.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">1.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-0.03702402448465304</Real>
                <Imaginary>0.03702402448465305</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-0.03702402448465304</Real>
                <Imaginary>-0.03702402448465305</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>600000000.0</Value>
              <Frequency>1.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="BHN" locationCode="">
        <Latitude unit="DEGREES">38.512120304864816</Latitude>
        <Longitude unit="DEGREES">21.276446075522134</Longitude>
        <Elevation unit="METERS">0.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>2.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>599999998.5532408</Value>
            <Frequency>1.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">1.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-0.03702402448465304</Real>
                <Imaginary>0.03702402448465305</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-0.03702402448465304</Real>
                <Imaginary>-0.03702402448465305</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>600000000.0</Value>
              <Frequency>1.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="BHE" locationCode="">
        <Latitude unit="DEGREES">38.512120304864816</Latitude>
        <Longitude unit="DEGREES">21.276446075522134</Longitude>
        <Elevation unit="METERS">0.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">90.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>2.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>599999998.5532408</Value>
            <Frequency>1.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">1.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-0.03702402448465304</Real>
                <Imaginary>0.03702402448465305</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-0.03702402448465304</Real>
                <Imaginary>-0.03702402448465305</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>600000000.0</Value>
              <Frequency>1.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
    </Station>
    <Station code="SYN4">
      <Latitude unit="DEGREES">36.8824385768365</Latitude>
      <Longitude unit="DEGREES">21.7507981609715</Longitude>
      <Elevation unit="METERS">0.0</Elevation>
      <Site>
        <Name></Name>
      </Site>
      <Channel code="BHZ" locationCode="">
        <Latitude unit="DEGREES">36.8824385768365</Latitude>
        <Longitude unit="DEGREES">21.7507981609715</Longitude>
        <Elevation unit="METERS">0.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">-90.0</Dip>
        <SampleRate>2.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>599999998.5532408</Value>
            <Frequency>1.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">1.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-0.03702402448465304</Real>
                <Imaginary>0.03702402448465305</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-0.03702402448465304</Real>
                <Imaginary>-0.03702402448465305</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>600000000.0</Value>
              <Frequency>1.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="BHN" locationCode="">
        <Latitude unit="DEGREES">36.8824385768365</Latitude>
        <Longitude unit="DEGREES">21.7507981609715</Longitude>
        <Elevation unit="METERS">0.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>2.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>599999998.5532408</Value>
            <Frequency>1.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">1.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-0.03702402448465304</Real>
                <Imaginary>0.03702402448465305</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-0.03702402448465304</Real>
                <Imaginary>-0.03702402448465305</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>600000000.0</Value>
              <Frequency>1.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="BHE" locationCode="">
        <Latitude unit="DEGREES">36.8824385768365</Latitude>
        <Longitude unit="DEGREES">21.7507981609715</Longitude>
        <Elevation unit="METERS">0.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">90.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>2.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>599999998.5532408</Value>
            <Frequency>1.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">1.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-0.03702402448465304</Real>
                <Imaginary>0.03702402448465305</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-0.03702402448465304</Real>
                <Imaginary>-0.03702402448465305</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>600000000.0</Value>
              <Frequency>1.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
    </Station>
  </Network>
</FDSNStationXML>
