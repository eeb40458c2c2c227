"""The i_* files, which steer the original programs. Their times count from the start of the window."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from asperity.engine.errors import InputError
from asperity.engine.inversion.point.mechanisms import Mode
from asperity.engine.inversion.slip.model import TimeWindows
from asperity.engine.source.fault import Fault
from asperity.engine.source.pulses import Pulse, PulseShape
from asperity.engine.source.tensor import NodalPlane
from asperity.formats.kikuchi.free_format import ListReader
from asperity.formats.text import Line

Method = Literal["subevents", "retune", "fixed", "slip"]

MODES: tuple[Mode, ...] = ("deviatoric", "double_couple", "strike_slip", "full", "vertical_plane")
"""By Isr."""
SHAPES: tuple[PulseShape, ...] = get_args(PulseShape)
"""By MS."""

_NAME = re.compile(r"i_(green3?|inversion[23]?|mom3|gr3|plotcm|graphics[23]?|gregra|plotw)(?![a-z0-9])", re.I)
_RIGIDITY_UNIT_PA = 1e10
_MOST_NODES = 10_000


@dataclass(frozen=True)
class Row:
    """A pulse of i_inversion2."""

    group: int
    onset_s: float
    out_km: float
    azimuth_deg: float
    down_dip_km: float
    plane: NodalPlane
    pulse: Pulse


@dataclass(frozen=True)
class SlipControl:
    fault: Fault
    velocity_km_s: float
    time_windows: TimeWindows
    smoothing: float
    rigidity_pa: float | None


@dataclass(frozen=True)
class Control:
    """What one of the original's inversions was told. Whatever it has no use for keeps its default."""

    dt_s: float
    green_samples: int
    depth_km: float
    length_s: float = 0.0
    start_samples: int = 0
    start_s: float = 0.0
    """The window starts this long, plus `start_samples` of the record's own samples, after the arrival."""
    weights: tuple[float, ...] = ()
    weights_line: Line | None = None
    dip_deg: float = 90.0
    down_dip_km: tuple[float, ...] = (0.0,)
    plane: NodalPlane | None = None
    grid: Mapping[str, object] = field(default_factory=dict)
    """The row of trial sources, by the keys of the [sources] table."""
    pulse: Pulse | None = None
    mode: Mode = "fixed"
    velocity_km_s: float | None = None
    spans_s: tuple[float, ...] = ()
    """One for each subevent."""
    rows: tuple[Row, ...] = ()
    slip: SlipControl | None = None


def program_of(path: Path) -> str | None:
    """Which program a file steers. Only its name can tell, since all are bare numbers."""
    match = _NAME.match(path.name)
    return match[1].lower() if match else None


def _within(reader: ListReader, value: float, meaning: str, least: float, most: float) -> float:
    if not least <= value <= most:
        raise reader.error(f"{meaning} should be from {least:g} to {most:g}, not {value:g}")
    return value


def _basics(reader: ListReader, samples: float, dt_s: float, depth_km: float) -> Control:
    return Control(
        _within(reader, dt_s, "DT", 1e-3, 100),
        reader.count(samples, "NT", least=8),
        _within(reader, depth_km, "H0", 0, 800),
    )


def _plane(reader: ListReader, strike: float, dip: float, rake: float) -> NodalPlane:
    return NodalPlane(strike % 360, _within(reader, dip, "the dip", 0, 90), 180 - (180 - rake) % 360)


def _nodes(reader: ListReader, spacing: float, count: float, reference: float) -> tuple[float, int, int]:
    count = reader.count(count, "the number of nodes", most=_MOST_NODES)
    index = reader.count(reference, "the reference node", -_MOST_NODES, _MOST_NODES)
    return _within(reader, spacing, "the spacing", -3000, 3000), count, index


def _down_dip_km(reader: ListReader, *numbers: float) -> tuple[float, ...]:
    spacing, count, reference = _nodes(reader, *numbers)
    return tuple(spacing * (k - reference) for k in range(1, count + 1))


def _line(reader: ListReader, azimuth: float, *numbers: float) -> dict[str, object]:
    spacing, count, reference = _nodes(reader, *numbers)
    return {
        "layout": "line",
        "strike": azimuth,
        "spacing_km": spacing,
        "count_along": count,
        "reference": reference,
    }


def _pulse(reader: ListReader, ms: float, t1: float, t2: float, length_s: float) -> Pulse:
    """The endless ramp of T2 < T1 becomes a pulse that stays level until the window has ended."""
    shape = SHAPES[reader.count(ms, "MS", 0, 3)]
    if shape == "impulse":
        return Pulse(shape)
    if not (0 <= t1 <= 5000 and 0 <= t2 <= 5000 and t1 + t2 > 0) or (shape == "triangle" and t2 < t1):
        raise reader.error(f"T1 = {t1:g} and T2 = {t2:g} s make no {shape}")
    return Pulse(shape, t2 if shape == "triangle" else t1 + (t2 if t2 >= t1 else max(length_s, t1)), t1)


def _with_weights(reader: ListReader, control: Control) -> Control:
    count = reader.count(reader.numbers(1, "the number of weights")[0], "the number of weights")
    line = reader.line
    weights = reader.more(count, f"the {count} weights")
    if not all(0 <= weight < 1e9 for weight in weights):
        raise line.error(
            f"the {count} weights that start here include a negative one", "Check that none is missing"
        )
    return replace(control, weights=tuple(weights), weights_line=line)


def _length_s(reader: ListReader, value: float) -> float:
    return _within(reader, value, "the window's length", 0.1, 5000)


def _shift(reader: ListReader, value: float) -> int:
    return reader.count(value, "the shift of the window", -100_000)


def _with_search(reader: ListReader, control: Control, skipped_lines: int) -> Control:
    """The end that i_inversion and i_plotcm share."""
    control = _with_weights(reader, control)
    shift, isr, ifp = reader.numbers(3, "Idly, Isr and IFP")
    control = replace(
        control, start_samples=_shift(reader, shift), mode=MODES[reader.count(isr, "Isr", 0, 4)]
    )
    is_line = reader.count(ifp, "IFP", 0, 1)
    for _ in range(skipped_lines):
        reader.text("the plot's settings")
    if is_line:
        return replace(control, grid=_line(reader, *reader.numbers(4, "Str, Dl, Nl and L0")))
    count = reader.count(reader.numbers(1, "the number of nodes")[0], "the number of nodes", most=_MOST_NODES)
    distances, azimuths = (reader.numbers(count, f"the nodes' {what}") for what in ("distances", "azimuths"))
    _within(reader, float(np.abs(distances).max()), "a node's distance", 0, 3000)
    return replace(control, grid={"layout": "polar", "distances_km": distances, "azimuths_deg": azimuths})


def _green(path: Path) -> Control:
    reader = ListReader(path)
    samples, dt_s, depth_km, *nodes, dip = reader.numbers(7, "NT, DT, H0, Dk, Nk, K0 and the dip")
    dip = _within(reader, dip, "the dip", 0, 180)
    return replace(
        _basics(reader, samples, dt_s, depth_km), dip_deg=dip, down_dip_km=_down_dip_km(reader, *nodes)
    )


def _inversion(reader: ListReader, files: Mapping[str, Path]) -> Control:
    length_s, velocity = reader.numbers(2, "Tw and Vr")
    control = replace(
        _green(files["green"]),
        length_s=_length_s(reader, length_s),
        velocity_km_s=reader.positive(velocity, "Vr"),
    )
    ms, t1, t2 = reader.numbers(3, "MS, T1 and T2")
    pulse = _pulse(reader, ms, t1, t2, length_s)
    count = reader.count(reader.numbers(1, "the number of subevents")[0], "the number of subevents", most=500)
    spans_s = [
        _within(reader, span, "a time span", 0, 5000) for span in reader.numbers(count, "the time spans")
    ]
    return _with_search(reader, replace(control, pulse=pulse, spans_s=tuple(spans_s)), skipped_lines=0)


def _plotcm(reader: ListReader, files: Mapping[str, Path]) -> Control:
    control = _green(files["green"])
    length_s, span_s, velocity, _, row = reader.numbers(5, "TL, TE, V1, dur and kk")
    control = replace(
        control,
        length_s=_length_s(reader, length_s),
        velocity_km_s=reader.positive(velocity, "V1"),
        spans_s=(_within(reader, span_s, "TE", 0, 5000),),
        down_dip_km=(control.down_dip_km[reader.count(row, "kk", most=len(control.down_dip_km)) - 1],),
    )
    ms, t1, t2 = reader.numbers(3, "MS, T1 and T2")
    return _with_search(reader, replace(control, pulse=_pulse(reader, ms, t1, t2, length_s)), skipped_lines=1)


def _inversion2(reader: ListReader, files: Mapping[str, Path]) -> Control:
    window, dt_s, depth_km, dip, count, _, shift, samples = reader.numbers(
        8, "NN, DT, H0, dip, NE, 1, Ixa, NT"
    )
    control = replace(
        _basics(reader, samples, dt_s, depth_km),
        length_s=_length_s(reader, window * dt_s),
        dip_deg=_within(reader, dip, "the dip", 0, 180),
        start_samples=_shift(reader, shift),
    )
    rows = []
    for _ in range(reader.count(count, "the number of pulses", most=_MOST_NODES)):
        group, onset_s, out, azimuth, down, _, _, *angles, ms, t1, t2 = reader.numbers(13, "a pulse's row")
        _within(reader, max(abs(onset_s), abs(out), abs(down)), "a time or distance", 0, 5000)
        pulse = _pulse(reader, ms, t1, t2, control.length_s)
        rows.append(
            Row(
                reader.count(group, "the group", 0),
                onset_s,
                out,
                azimuth,
                down,
                _plane(reader, *angles),
                pulse,
            )
        )
    return _with_weights(reader, replace(control, rows=tuple(rows)))


def _inversion3(reader: ListReader, files: Mapping[str, Path]) -> Control:
    green = ListReader(files["green3"])
    samples, dt_s, strike, dip, rake, depth_km, *nodes = green.numbers(
        9, "NT, DT, strike, dip, rake, H0, Dk, Nk, K0"
    )
    length_s, velocity, span_s = reader.numbers(3, "Tw, Vr and Te")
    control = replace(
        _basics(green, samples, dt_s, depth_km),
        plane=_plane(green, strike, dip, rake),
        dip_deg=dip,
        down_dip_km=_down_dip_km(green, *nodes),
        length_s=_length_s(reader, length_s),
        velocity_km_s=reader.positive(velocity, "Vr"),
        spans_s=(_within(reader, span_s, "Te", 0, 5000),),
    )
    ms, t1, t2 = reader.numbers(3, "MS, T1 and T2")
    pulse = _pulse(reader, ms, t1, t2, length_s)
    count = reader.count(reader.numbers(1, "the number of subevents")[0], "the number of subevents", most=500)
    grid = _line(reader, strike, *reader.numbers(3, "Dl, Nl and L0"))
    shift = _shift(reader, reader.numbers(1, "Idly")[0])
    control = replace(control, pulse=pulse, spans_s=control.spans_s * count, grid=grid, start_samples=shift)
    return _with_weights(reader, control)


def _rigidity_pa(path: Path) -> float:
    reader = ListReader(path)
    amu = reader.numbers(6, "spcm, norm, height, line, Nc and Amu")[5]
    return _within(reader, amu, "Amu, in 10 GPa,", 0.001, 100) * _RIGIDITY_UNIT_PA


def _mom3(reader: ListReader, files: Mapping[str, Path]) -> Control:
    reader.text("the name of the records' file")
    start_s, length_s, dt_s, depth_km, *angles = reader.numbers(7, "T0, TL, DT, H0, strike, dip and rake")
    plane = _plane(reader, *angles)
    control = replace(
        _basics(reader, 256, dt_s, depth_km),
        start_s=_within(reader, start_s, "T0", -500, 500),
        length_s=_length_s(reader, length_s),
        plane=plane,
    )
    nx, nx0, dx, ny, ny0, dy, velocity, rupture_s, half_s, spacing_s, count, smoothing = reader.numbers(
        12, "Nx, Nx0, dx, Ny, Ny0, dy, Vr, Tst, t1, dlt, nw and beta0"
    )
    along, down = reader.count(nx, "Nx", most=400), reader.count(ny, "Ny", most=400)
    dx_m = 1e3 * _within(reader, dx, "dx", 0.01, 3000 / nx)
    dy_m = 1e3 * _within(reader, dy, "dy", 0.01, 1000 / ny)
    along_m = (reader.count(nx0, "Nx0", most=along) - 0.5) * dx_m
    down_m = (reader.count(ny0, "Ny0", most=down) - 0.5) * dy_m
    windows = TimeWindows(
        reader.count(count, "nw", most=200),
        _within(reader, spacing_s or half_s, "dlt", 1e-3, 500),
        _within(reader, half_s, "t1", 0, 500),
        _within(reader, rupture_s + start_s, "Tst + T0", -500, 500),
    )
    slip = SlipControl(
        Fault(plane, along * dx_m, down * dy_m, along, down, along_m, down_m, depth_km * 1e3),
        _within(reader, velocity, "Vr", 0.05, 20),
        windows,
        _within(reader, smoothing, "beta0", 0, 1e6),
        _rigidity_pa(files["gr3"]) if "gr3" in files else None,
    )
    control = _with_weights(reader, replace(control, slip=slip))
    return replace(control, green_samples=reader.count(reader.numbers(1, "NT")[0], "NT", least=8))


_Reader = Callable[[ListReader, Mapping[str, Path]], Control]
_PROGRAMS: dict[str, tuple[Method, str | None, _Reader]] = {
    "inversion": ("subevents", "green", _inversion),
    "plotcm": ("subevents", "green", _plotcm),
    "inversion2": ("retune", None, _inversion2),
    "inversion3": ("fixed", "green3", _inversion3),
    "mom3": ("slip", None, _mom3),
}


def read_controls(paths: Iterable[Path]) -> dict[Method, Control]:
    """The runs that these files describe. Of two files for one program, the first counts."""
    files = {program: path for path in reversed(list(paths)) if (program := program_of(path))}
    controls: dict[Method, Control] = {}
    for program, (method, companion, read) in _PROGRAMS.items():
        if program in files and method not in controls:
            if companion and companion not in files:
                cause = f"needs i_{companion}, which gives the depths and the sampling"
                raise InputError(cause, "Give both files", file=files[program])
            reader = ListReader(files[program])
            reader.title(names_after=program == "mom3")
            controls[method] = read(reader, files)
    return controls
