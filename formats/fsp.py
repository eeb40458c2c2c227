"""SRCMOD's finite-source rupture format (FSP), as SRCMOD and the USGS write it."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asperity.engine.arrays import Floats
from asperity.engine.earth.geodesy import Origin, Place, offset_of, place_at
from asperity.engine.earth.model import LayeredModel
from asperity.engine.errors import InputError
from asperity.engine.inversion.slip.model import SlipModel
from asperity.engine.source.tensor import NodalPlane
from asperity.formats.atomic import write_text
from asperity.formats.text import Line, read_lines, to_number

_UNKNOWNS = (999, -99, -999)
_PAIR = re.compile(r"(\w+)\s*=\s*([^\s;]+)")
_RULE = "% " + "-" * 96


@dataclass(frozen=True, eq=False)
class FspModel:
    """One entry per subfault, over all segments."""

    epicentre: Place
    places: tuple[Place, ...]
    depths_m: Floats
    to_centres_ned_m: Floats
    """From the place and depth in the file, which may be on a subfault's top edge."""
    sizes_m: Floats
    """Length and width."""
    slips_m: Floats

    def centres_ned_m(self, epicentre: Place) -> Floats:
        offsets_m = [offset_of(place, epicentre) for place in self.places]
        return np.asarray(np.column_stack([offsets_m, self.depths_m]) + self.to_centres_ned_m)


def _header_value(header: dict[str, float], line: Line, *keys: str) -> float:
    if (key := next((key for key in keys if key in header), None)) is None:
        raise line.error(f"the header above gives no {keys[0].upper()}", "Add it to the header")
    return header[key]


def _subfault(line: Line, columns: list[str], header: dict[str, float]) -> list[float]:
    """Latitude, longitude, depth, slip, length, width, strike and dip, in the file's units."""
    if len(line.fields) < len(columns):
        raise line.error(f"{len(line.fields)} values stand under {len(columns)} column names")
    cells = dict(zip(columns, line.fields, strict=False))
    latitude, longitude, depth, slip = (
        line.to_number(cells[c], c.upper()) for c in ("lat", "lon", "z", "slip")
    )
    if abs(latitude) > 90 or slip in _UNKNOWNS or not 0 <= slip < 1e3 or abs(depth) > 1e3:
        raise line.error("the latitude, depth or slip is unknown or impossible")
    sizes = [_header_value(header, line, key) for key in ("dx", "dz")]
    if not all(0 < size < 1e4 for size in sizes):
        raise line.error("the header above gives an impossible Dx or Dz", "Correct the header")
    angles = [
        line.to_number(cells[keys[0]], keys[0].upper())
        if keys[0] in cells
        else _header_value(header, line, *keys)
        for keys in (("strike", "strk"), ("dip",))
    ]
    return [latitude, longitude, depth, slip, *sizes, *angles]


def read_fsp(path: Path) -> FspModel:
    header: dict[str, float] = {}
    columns: list[str] = []
    rows: list[list[float]] = []
    epicentre, on_top_edge, promised = None, False, {}
    for line in read_lines(path):
        text = line.text.strip(' \t"').lower()
        if not text.startswith("%"):
            if columns:
                rows.append(_subfault(line, columns, header))
            continue
        words = re.split(r"[\s;,]+", text.strip('% \t;,"'))
        if {"lat", "lon", "z", "slip"} <= set(words) and "=" not in words:
            columns = words
        on_top_edge |= bool(re.search(r"coordinates\W+are\W+given\W+for\W+top", text))
        pairs = {
            key: to_number(word.rstrip(","))
            for key, word in _PAIR.findall(re.sub(r"[;,]\s*=[;,]", "=", text))
        }
        header |= {key: value for key, value in pairs.items() if value is not None and value not in _UNKNOWNS}
        if count := pairs.get("nsbfs"):
            promised[len(rows)] = count  # A total, where there is one, gives way to the first segment's.
        if epicentre is None and "lat" in header and "lon" in header and abs(header["lat"]) <= 90:
            epicentre = Place(header["lat"], header["lon"])
    if not rows or epicentre is None:
        cause = "has no LAT and LON of the hypocentre" if rows else "has no table of LAT, LON, Z and SLIP"
        raise InputError(cause, "Give a slip model in the FSP format", file=path)
    if promised and sum(promised.values()) != len(rows):
        cause = f"has {len(rows)} subfaults, but its header promises {sum(promised.values()):g}"
        raise InputError(cause, "It may be cut short: fetch it again", file=path)
    table = np.array(rows)
    down_dip = np.array([NodalPlane(strike, dip, 0.0).down_dip for strike, dip in table[:, 6:]])
    return FspModel(
        epicentre=epicentre,
        places=tuple(Place(latitude, longitude) for latitude, longitude in table[:, :2].tolist()),
        depths_m=1e3 * table[:, 2],
        to_centres_ned_m=on_top_edge * down_dip * 1e3 * table[:, 5:6] / 2,
        sizes_m=1e3 * table[:, 4:6],
        slips_m=table[:, 3],
    )


def _structure_lines(model: SlipModel, structure: LayeredModel | None) -> list[str]:
    rigidity_pa = model.rigidity_pa
    uniform = [f"% shear modulus = {rigidity_pa[0]:.4e} Pa"] if np.ptp(rigidity_pa) == 0 else []
    if structure is None:
        return ["% No. of layers = 1", *uniform]
    rows = (" ".join(f"{min(value, 1e5):9.6g}" for value in row) for row in structure.rows())
    return [
        f"% No. of layers = {structure.top_m.size}",
        "%",
        "% DEPTH P-VEL S-VEL DENS QP QS",
        "% [km] [km/s] [km/s] [g/cm^3]",
        *(f"% {row}" for row in rows),
        *uniform,
    ]


def _rise_times_s(model: SlipModel) -> Floats:
    """From the start of each element's first pulse to the end of its last."""
    pulses, active = model.time_windows, model.moments_nm.sum(axis=2) > 0
    spans = len(active) - 1 - active[::-1].argmax(axis=0) - active.argmax(axis=0)
    one_s = 2 * pulses.half_duration_s or pulses.spacing_s
    return np.where(active.any(axis=0), spans * pulses.spacing_s + one_s, 0.0)


def _subfault_lines(model: SlipModel, origin: Origin) -> list[str]:
    positions_m = model.fault.points.ned_m
    places = [place_at(origin, north_m, east_m) for north_m, east_m, _ in positions_m]
    columns: tuple[tuple[str, Floats | list[float]], ...] = (
        ("11.6f", [place.latitude_deg for place in places]),
        ("11.6f", [place.longitude_deg for place in places]),
        *(("9.4f", positions_m[:, axis] / 1e3) for axis in (1, 0, 2)),
        ("10.6f", model.slip_m),
        ("7.2f", model.element_rakes_deg),
        ("9.4f", model.front_times_s),
        ("8.4f", _rise_times_s(model)),
        (".4e", model.element_moments_nm),
        *(("9.6f", slip_m) for slip_m in model.pulse_slips_m),
    )
    return [" ".join(format(values[row], form) for form, values in columns) for row in range(len(places))]


def write_fsp(
    path: Path,
    model: SlipModel,
    origin: Origin,
    *,
    title: str,
    band_hz: tuple[float, float],
    structure: LayeredModel | None,
) -> Path:
    """Positions are the subfaults' centres, as in the USGS's files; TW columns hold each window's slip."""
    fault, pulses, plane = model.fault, model.time_windows, model.mean_plane
    name = re.sub(r"[^\w .-]", "_", title, flags=re.ASCII)
    mean_rise_s = np.average(_rise_times_s(model), weights=model.element_moments_nm)
    lines = [
        f"% {' FINITE-SOURCE RUPTURE MODEL '.center(96, '-')}",
        "%",
        f"% Event : {name}  {origin.time:%Y/%m/%d} [Asperity]",
        f"% EventTAG: {origin.time:%Y-%m-%dT%H:%M:%S}",
        "%",
        f"% Loc  : LAT = {origin.latitude_deg:.6f}  LON = {origin.longitude_deg:.6f}  "
        f"DEP = {fault.hypocentre_depth_m / 1e3:g}",
        f"% Size : LEN = {fault.length_m / 1e3:g} km  WID = {fault.width_m / 1e3:g} km  "
        f"Mw = {model.mw:.2f}  Mo = {model.m0_nm:.4e} Nm",
        f"% Mech : STRK = {plane.strike_deg:g}  DIP = {plane.dip_deg:g}  RAKE = {plane.rake_deg:.1f}  "
        f"Htop = {fault.top_depth_m / 1e3:.4f} km",
        f"% Rupt : HypX = {fault.hypocentre_along_m / 1e3:g} km  "
        f"HypZ = {fault.hypocentre_down_m / 1e3:g} km  "
        f"avTr = {mean_rise_s:.3g} s  avVr = {model.rupture_velocity_m_s / 1e3:g} km/s",
        "%",
        f"% {' inversion-related parameters '.center(96, '-')}",
        "%",
        f"% Invs : Nx = {fault.along_count}  Nz = {fault.down_count}  "
        f"Fmin = {band_hz[0]:g} Hz  Fmax = {band_hz[1]:g} Hz",
        f"% Invs : Dx = {fault.element_length_m / 1e3:g} km  Dz = {fault.element_width_m / 1e3:g} km",
        f"% Invs : Ntw = {pulses.count}  Nsg = 1    (# of time-windows,# of fault segments)",
        f"% Invs : LEN = {2 * pulses.half_duration_s:g} s  SHF = {pulses.spacing_s:g} s    "
        "(time-window length and time-shift)",
        f"% SVF  : {'triangle' if pulses.half_duration_s else 'impulse'}    "
        "(type of slip-velocity function used)",
        "%",
        _RULE,
        "%",
        "% VELOCITY-DENSITY STRUCTURE",
        *_structure_lines(model, structure),
        "%",
        _RULE,
        "%",
        "% SOURCE MODEL PARAMETERS",
        f"% Nsbfs = {fault.element_count} subfaults",
        "% X,Y,Z coordinates in km; SLIP in m",
        "% if applicable: RAKE in deg, RISE in s, TRUP in s, slip in each TW in m",
        "%",
        "% Coordinates are given for center of each subfault or segment: |'|",
        "% Origin of local coordinate system at epicenter: X (EW) = 0, Y (NS) = 0",
        "% LAT LON X==EW Y==NS Z SLIP RAKE TRUP RISE SF_MOMENT "
        + " ".join(f"TW{number}" for number in range(1, pulses.count + 1)),
        _RULE,
        *_subfault_lines(model, origin),
    ]
    return write_text(path, "\n".join(lines) + "\n")
