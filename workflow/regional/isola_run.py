"""Takes over an ISOLA run folder: its files become the inputs, and its choices the settings."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path

from asperity.engine.errors import InputError
from asperity.formats.isola import controls
from asperity.formats.isola.records import is_four_column, name_parts, read_columns
from asperity.formats.stations.readers import station_format
from asperity.workflow.kinds import Adoption, Recognised

# The trial times are the sampling, and that must hold three times the upper corner.
_SAMPLES_PER_PERIOD = 6.1


def recognise_control(path: Path) -> Recognised | None:
    """They travel with the records until `adopt_run` has read them; the study does not depend on them."""
    return Recognised("records", "ISOLA run settings") if controls.control_kind(path) else None


def _adopt_records(records: list[Path], adoption: Adoption) -> list[Path]:
    """Where ISOLA has corrected records, those are what it inverts."""
    corrected = [file for file in records if is_four_column(file) and file.name.lower().endswith("raw.dat")]
    if corrected and (others := len(records) - len(corrected)):
        adoption.notes.append(
            f"The corrected records (raw.dat) are used, and {others} other record files are not"
        )
    if any(map(is_four_column, records)):
        adoption.notes.append(
            "Four-column records are read as time, N, E, Z; records.isola_columns=ENZ is the paper's order"
        )
    adoption.changes["inputs.records"] = corrected or records
    return corrected


def _adopt_stations(uses: list[controls.StationUse], corrected: list[Path], adoption: Adoption) -> None:
    exclude, include, weights = list[str](), list[str](), {}
    for use in uses:
        alike = len(set(use.weights)) == 1 or not use.used
        codes = [use.code] if alike else [f"{use.code}.??{letter}" for letter in "NEZ"]
        for code, weight in zip(codes, use.weights, strict=False):
            (include if use.used and weight else exclude).append(code)
            if weight not in (0, 1):
                weights[code] = weight
    listed = {use.code.upper() for use in uses}
    exclude += [parts[0] for parts in map(name_parts, corrected) if parts and parts[0].upper() not in listed]
    # The analyst has already chosen the channels, so our own checks do not drop any.
    adoption.changes.update(
        {"records.exclude": exclude, "records.include": include, "weights.manual": weights}
    )
    adoption.changes.update({"weights.scheme": "equal", "window.components": "ZNE"})


def _adopt_band(corners: list[controls.Corners], file: Path, adoption: Adoption) -> float:
    """Returns the highest corner."""
    (f1, f2, f3, f4), count = Counter(corners).most_common(1)[0]
    if not 0 < f1 < f4:
        raise InputError(f"the band {f1:g} to {f4:g} Hz is empty", "Correct f1 and f4", file=file)
    if count < len(corners):
        adoption.notes.append(
            f"{file.name} gives several bands; all stations get the commonest, {f1:g}-{f4:g} Hz"
        )
    if not f1 < f2 < f3 < f4:
        adoption.changes.update({"band.low_hz": f1, "band.high_hz": f4})
        return f4
    adoption.changes.update({"band.filter": "cosine", "band.low_hz": f2, "band.high_hz": f3})
    adoption.changes.update({"band.stop_low_hz": f1, "band.stop_high_hz": f4})
    adoption.notes.append(
        "Four different corners are taken as the cosine taper. ISOLA since 2015 would apply "
        f"band.filter=butterworth from {f1:g} to {f4:g} Hz"
    )
    return f4


def _adopt_search(
    search: controls.Search, highest_hz: float, corrected: list[Path], adoption: Adoption
) -> None:
    first_s, step_s, last_s = (samples * search.dt_s for samples in search.shifts)
    parts = math.ceil(min(step_s * highest_hz * _SAMPLES_PER_PERIOD, 1e6))
    adoption.changes.update(
        {
            "inversion.mode": controls.MODES[search.mode],
            "inversion.subevents": search.subevents,
            "inversion.earliest_s": round(first_s, 6),
            "inversion.latest_s": round(last_s, 6),
            "window.dt_s": round(step_s / parts, 9),
        }
    )
    if corrected:
        _, dt_s, components = read_columns(corrected[0])
        if not math.isclose(dt_s, search.dt_s, rel_tol=2e-3):
            raise InputError(
                f"its time step, {dt_s:g} s, is not the {search.dt_s:g} s of inpinv.dat",
                "Correct whichever is out of date",
                file=corrected[0],
            )
        adoption.changes["window.length_s"] = round(components.shape[1] * dt_s, 6)


def _adopt_sources(files: Mapping[str, list[Path]], count: int | None, adoption: Adoption) -> None:
    # Files of an earlier, larger search may still lie in the folder.
    numbered = sorted({int(file.stem[3:]): file for file in files["src"]}.items())[:count]
    points_km = [controls.read_source_km(file) for _, file in numbered]
    if not points_km and files["tsources"]:
        points_km = [
            [0, 0, depth_km] for depth_km in controls.read_trial_depths_km(files["tsources"][0]) or ()
        ]
    depths_km = [point[2] for point in points_km]
    if count is not None and len(points_km) < count:
        adoption.notes.append(f"inpinv.dat asks for {count} trial sources, but {len(points_km)} are given")
    if any(point[0] or point[1] for point in points_km) or depths_km != sorted(set(depths_km)):
        adoption.changes.update({"sources.layout": "points", "sources.points_km": points_km})
    elif depths_km:
        adoption.changes["sources.depths_km"] = depths_km


def adopt_run(files_by_role: Mapping[str, list[Path]]) -> Adoption:
    files: dict[str, list[Path]] = defaultdict(list)
    for file in files_by_role.get("records", ()):
        files[controls.control_kind(file) or "records"].append(file)
    adoption = Adoption()
    if set(files) <= {"records"} and not any(map(is_four_column, files["records"])):
        return adoption
    if len(runs := files["inpinv"]) > 1:
        raise InputError(f"a second ISOLA run is at {runs[1].parent}", "Give one run folder", file=runs[0])
    corrected, metadata = _adopt_records(files["records"], adoption), files_by_role.get("stations", [])
    if files["station"] and all("pole-zero" in (station_format(file) or "") for file in metadata):
        adoption.changes["inputs.stations"] = [*metadata, files["station"][0]]

    uses = controls.read_allstat(files["allstat"][0]) if files["allstat"] else []
    search = controls.read_inpinv(runs[0]) if runs else None
    if uses:
        _adopt_stations(uses, corrected, adoption)
    highest_hz = 0.0
    if corners := [use.corners_hz for use in uses if use.used and use.corners_hz]:
        highest_hz = _adopt_band(corners, files["allstat"][0], adoption)
    if search:
        highest_hz = highest_hz or _adopt_band([search.corners_hz], runs[0], adoption)
        _adopt_search(search, highest_hz, corrected, adoption)
        if controls.MODES[search.mode] == "fixed" and files["mechan"]:
            angles = vars(controls.read_mechanism(files["mechan"][0]))
            adoption.changes.update({f"fault.{name.removesuffix('_deg')}": v for name, v in angles.items()})
    _adopt_sources(files, search.source_count if search else None, adoption)
    if files["soutype"] and (triangle_s := controls.read_triangle_s(files["soutype"][0])):
        adoption.changes.update({"inversion.time_function": "triangle", "inversion.duration_s": triangle_s})
        adoption.notes.append(
            "The triangle is centred on each trial time; ISOLA since late 2021 starts it there"
        )
    return adoption
