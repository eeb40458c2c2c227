<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/c6563aa8-ae79-4783-b03d-56534f5d781b">
    <event publicID="smi:local/723ac723-6201-486b-bf77-4347d2b4b484">
      <comment id="smi:local/ed8c3721-a215-467c-8730-ed9e49185d38">
        <text>These records are SYNTHETIC: computed by Asperity, with added noise. The stations do not exist.
</text>
      </comment>
      <origin publicID="smi:local/00a2111d-260c-4291-ab95-2440c02932e8">
        <time>
          <value>2006-04-11T17:29:28.000000Z</value>
        </time>
        <latitude>
          <value>37.7</value>
        </latitude>
        <longitude>
          <value>20.9</value>
        </longitude>
        <depth>
          <value>6000.0</value>
        </depth>
      </origin>
      <magnitude publicID="smi:local/5f700ed5-ff43-4457-b65c-c7163be08100">
        <mag>
          <value>5.6</value>
        </mag>
      </magnitude>
    </event>
  </eventParameters>
</q:quakeml>
