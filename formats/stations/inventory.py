"""StationXML, RESP, dataless SEED and the other inventories that ObsPy reads."""

import io
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from asperity.engine.earth.geodesy import Place
from asperity.engine.errors import InputError
from asperity.engine.signal.record import Orientation
from asperity.engine.signal.response import GainTable, Response
from asperity.engine.signal.stages import Chain, DigitalFilter, combine
from asperity.engine.signal.units import UNITS, unit_name
from asperity.formats.obspy_calls import plugin, reading
from asperity.formats.stations.metadata import Entry
from asperity.formats.text import read_bytes, read_lines, read_text
from asperity.formats.xml_text import xml_stream

OBSPY_NAMES = {
    "StationXML": "STATIONXML",
    "RESP": "RESP",
    "dataless SEED": "SEED",
    "XML-SEED": "XSEED",
    "SeisComP inventory": "SCML",
    "ArcLink inventory": "INVENTORYXML",
    "FDSN station text": "STATIONTXT",
}
_SIGNS = {
    "StationXML": r"<(\w+:)?FDSNStationXML",
    "RESP": r"(?im)^B05[02]F\d\d\s",
    "dataless SEED": r"\A\d{6}V",
    "XML-SEED": r"<xseed",
    "SeisComP inventory": r"(?s)<seiscomp.*<Inventory",
    "ArcLink inventory": r"<(\w+:)?inventory[^>]*geofon",
    "FDSN station text": r"(?i)\A#\s*Network\s*\|\s*Station\s*\|",
}


def inventory_format(head: str) -> str | None:
    return next((name for name, sign in _SIGNS.items() if re.search(sign, head)), None)


def _digital_filter(stage: Any) -> DigitalFilter | None:
    if hasattr(stage, "symmetry"):
        half = np.array(stage.coefficients, dtype=np.float64)
        mirrored = {"ODD": half[-2::-1], "EVEN": half[::-1]}.get(stage.symmetry, half[:0])
        numerator, denominator = np.concatenate([half, mirrored]), np.ones(1)
    elif hasattr(stage, "numerator"):
        numerator = np.array(stage.numerator, dtype=np.float64)
        denominator = np.array(stage.denominator or [1.0], dtype=np.float64)
    else:  # Poles and zeros in z. Padding to one length turns powers of z into powers of 1/z.
        top, bottom = (
            np.atleast_1d(np.poly(np.array(r, dtype=complex)).real) for r in (stage.zeros, stage.poles)
        )
        size = max(len(top), len(bottom))
        numerator, denominator = (np.pad(part, (size - len(part), 0)) for part in (top, bottom))
    if max(len(numerator), len(denominator)) < 2 or not stage.decimation_input_sample_rate:
        return None
    rate_hz, correction_s = float(stage.decimation_input_sample_rate), float(stage.decimation_correction or 0)
    return DigitalFilter(tuple(numerator.tolist()), tuple(denominator.tolist()), rate_hz, correction_s)


def _analogue_part(stage: Any, kind: str) -> Response:
    """With a gain of one."""
    to_rad_s = 2 * np.pi if "HERTZ" in kind else 1.0
    if hasattr(stage, "zeros"):
        zeros, poles, factor = stage.zeros, stage.poles, float(stage.normalization_factor or 1)
    else:
        top, bottom = (
            np.array(part or [1.0], dtype=float)[::-1] for part in (stage.numerator, stage.denominator)
        )
        zeros, poles, factor = np.roots(top), np.roots(bottom), top[0] / bottom[0]
    zeros, poles = (tuple(complex(root) * to_rad_s for root in roots) for roots in (zeros, poles))
    part = Response(factor * to_rad_s ** (len(poles) - len(zeros)), 1, zeros, poles)
    # A stage's gain holds at its own frequency, whatever the normalisation factor says.
    if stage.stage_gain_frequency:
        level = float(np.abs(part.at(np.array([float(stage.stage_gain_frequency)])))[0])
        return Response(part.gain / level, 1, part.zeros, part.poles)
    return part


def _listed_part(stage: Any) -> GainTable:
    rows = sorted(
        (float(e.frequency), float(e.amplitude), float(e.phase)) for e in stage.response_list_elements
    )
    frequencies_hz, amplitudes, phases_deg = np.array([row for row in rows if row[0] > 0 and row[1] > 0]).T
    return GainTable(frequencies_hz, amplitudes * np.exp(1j * np.radians(phases_deg)))


def _chain(response: Any, rate_hz: float | None) -> Chain:
    stages, overall = response.response_stages, response.instrument_sensitivity
    spellings = [item.input_units for item in (*stages[:1], overall) if item is not None and item.input_units]
    unit = next((UNITS[name] for text in spellings if (name := unit_name(text)) in UNITS), None)
    if unit is None:
        raise InputError(
            f"its response is to {spellings[0] if spellings else 'no unit'}, not to ground motion"
        )
    if not stages and unit.derivative != 2:
        raise InputError("its metadata give a sensitivity but no poles and zeros (ask for level=response)")
    gain, zeros, poles, filters, tables = 1.0, tuple[complex, ...](), tuple[complex, ...](), [], []
    for stage in stages:
        gain *= float(stage.stage_gain or 1)
        kind = getattr(stage, "pz_transfer_function_type", getattr(stage, "cf_transfer_function_type", ""))
        if kind.startswith(("LAPLACE", "ANALOG")):
            part = _analogue_part(stage, kind)
            gain, zeros, poles = gain * part.gain, zeros + part.zeros, poles + part.poles
        elif hasattr(stage, "response_list_elements"):
            tables.append(_listed_part(stage))
        elif (kind or hasattr(stage, "symmetry")) and (digital := _digital_filter(stage)):
            filters.append(digital)
            if not digital.is_fir:
                gain /= float(np.abs(digital.at(np.array([float(stage.stage_gain_frequency or 0)])))[0]) or 1
    decimating = [stage for stage in stages if stage.decimation_input_sample_rate and stage.decimation_factor]
    if not rate_hz and decimating:
        rate_hz = decimating[-1].decimation_input_sample_rate / decimating[-1].decimation_factor
    sensitivity = float(overall.value) if overall is not None and overall.value else None
    if not stages:
        gain = sensitivity or 0.0
    at_hz = float(overall.frequency or 0) if sensitivity else 0.0
    return Chain(unit, gain, zeros, poles, filters, tables, float(rate_hz or 1000), sensitivity, at_hz)


def _response(channel: Any) -> Response:
    try:
        with np.errstate(all="ignore"):
            return combine(_chain(channel.response, channel.sample_rate))
    except (ValueError, TypeError, ArithmeticError, IndexError) as error:
        raise InputError(f"its response stages cannot be evaluated ({error})") from error


def _time(moment: Any) -> datetime | None:
    return None if moment is None else moment.datetime.replace(tzinfo=UTC)


def _entries(inventory: Any, path: Path, has_geometry: bool) -> Iterator[Entry]:
    def site(item: Any) -> dict[str, Any]:
        known = has_geometry and (item.latitude or item.longitude)
        return {
            "start": _time(item.start_date),
            "end": _time(item.end_date),
            "place": Place(float(item.latitude), float(item.longitude)) if known else None,
            "elevation_m": float(item.elevation) if known and item.elevation is not None else None,
        }

    for network in inventory:
        for station in network:
            yield Entry(path, station.code, network.code, **site(station))
            for channel in station:
                oriented = has_geometry and channel.dip is not None
                oriented = oriented and (channel.azimuth is not None or abs(channel.dip) == 90)
                described = channel.response is not None and (
                    channel.response.response_stages or channel.response.instrument_sensitivity
                )
                yield Entry(
                    path,
                    station.code,
                    network.code,
                    channel.location_code.strip(" -?"),
                    channel.code,
                    orientation=Orientation(float(channel.azimuth or 0), float(channel.dip))
                    if oriented
                    else None,
                    response=partial(_response, channel) if described else None,
                    **site(channel),
                )


def _volume_header_first(raw: bytes) -> bytes:
    """ArcLink put the index of stations (blockette 11) ahead of blockette 10, which ObsPy refuses."""
    if not (index := re.match(rb"\d{6}V 011( *\d+)", raw[:15])):
        return raw
    middle = 8 + int(index[1])
    if not (header := re.fullmatch(rb"010( *\d+)", raw[middle : middle + 7])):
        return raw
    end = middle + int(header[1])
    return raw[:8] + raw[middle:end] + raw[8:middle] + raw[end:]


def _tidy_resp(path: Path) -> str:
    """ObsPy passes over keys in lower case, and reads a number with a D exponent as zero."""
    text = re.sub(r"(?m)^[ \t]*b(\d{3})f", r"B\1F", read_text(path))
    return re.sub(r"(?<![\w.])(\d*\.\d+)[Dd](?=[+-]\d)", r"\1E", text)


def _tidy_station_text(path: Path) -> str:
    """ObsPy takes nothing but the header and full rows."""
    rows = [line.text.strip() for line in read_lines(path) if line.text.strip(" \t|") and "|" in line.text]
    width = len(rows[0].rstrip("|").split("|")) if rows else 0
    cells = ([*(cell.strip() for cell in row.split("|")), *[""] * width][:width] for row in rows)
    text = "\n".join("|".join(row) for row in cells)
    return re.sub(r"(?<=\d)t(?=\d\d:)", "T", re.sub(r"(?<=\d),(?=\d)", ".", text))


def read_inventory(path: Path, format_name: str) -> list[Entry]:
    if format_name == "dataless SEED":
        stream = io.BytesIO(_volume_header_first(read_bytes(path)))
    elif format_name in ("RESP", "FDSN station text"):
        tidied = _tidy_resp(path) if format_name == "RESP" else _tidy_station_text(path)
        stream = io.BytesIO(tidied.expandtabs().encode("ascii", "replace"))
    else:
        stream = xml_stream(path)
    with reading(path, format_name):
        inventory = plugin("inventory", OBSPY_NAMES[format_name], "readFormat")(stream)
        return list(_entries(inventory, path, has_geometry=format_name != "RESP"))
