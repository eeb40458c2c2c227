"""Which input a file is, what a legacy run's files imply, and what a study still lacks."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from asperity.formats.kikuchi.controls import SlipControl, program_of, read_controls
from asperity.formats.kikuchi.records import is_records, read_records
from asperity.formats.kikuchi.structure import is_structure, read_structure
from asperity.workflow.crust.stage import recognise_crust
from asperity.workflow.kinds import Adoption, Recognised
from asperity.workflow.records import intake
from asperity.workflow.teleseismic.earthquake import LegacyRun, check_weights
from asperity.workflow.teleseismic.settings import TeleseismicSettings, is_legacy


def recognise(path: Path) -> Recognised | None:
    if program_of(path):
        return Recognised("controls", "Kikuchi-Kanamori control files")
    if is_records(path):
        return Recognised("legacy_records", "Kikuchi-Kanamori records")
    if is_structure(path):
        return Recognised("structure", "Kikuchi-Kanamori structure")
    return intake.recognise(path) or recognise_crust(path)


def _slip_settings(control: SlipControl) -> dict[str, Any]:
    """The angles are left out: i_green3 may give others, and the method decides which are suggested."""
    fault, pulses = control.fault, control.time_windows
    return {
        "fault.length_km": fault.length_m / 1e3,
        "fault.width_km": fault.width_m / 1e3,
        "fault.hypocentre_along_km": fault.hypocentre_along_m / 1e3,
        "fault.hypocentre_down_km": fault.hypocentre_down_m / 1e3,
        "fault.elements_along": fault.along_count,
        "fault.elements_down": fault.down_count,
        "fault.rupture_velocity_km_s": control.velocity_km_s,
        "fault.rigidity_pa": control.rigidity_pa,
        "slip.time_windows": pulses.count,
        "slip.window_spacing_s": pulses.spacing_s,
        "slip.half_duration_s": pulses.half_duration_s,
        "slip.start_s": pulses.start_s,
        "slip.smoothing": control.smoothing,
    }


def adopt(files: Mapping[str, list[Path]]) -> Adoption:
    if "legacy_records" not in files:
        return Adoption()
    path = files["legacy_records"][0]
    if "records" in files:
        unused = dict.fromkeys(f"inputs.{role}" for role in ("legacy_records", "structure", "controls"))
        return Adoption(unused, [f"There are raw records, so the legacy run of {path} is not used"])
    run = LegacyRun(read_records(path), read_controls(files.get("controls", [])))
    check_weights(run, path.name)
    for structure in files.get("structure", []):
        read_structure(structure)
    if not (controls := run.controls):
        return Adoption(
            {"inputs.controls": None}, ["No i_* file describes an inversion, so defaults are used"]
        )
    changes: dict[str, Any] = {"inversion.method": next(iter(controls))}
    if "subevents" in controls:
        changes["inversion.mode"] = controls["subevents"].mode
    if "retune" in controls:
        changes["retune.from_subevents"] = False
    if "slip" in controls and controls["slip"].slip:
        changes |= _slip_settings(controls["slip"].slip)
    return Adoption(changes, [f"The i_* files set up {', '.join(controls)}; inversion.method chooses"])


def missing(settings: TeleseismicSettings) -> list[str]:
    if not is_legacy(settings):
        return intake.missing(settings)
    has_layers = settings.inputs.structure or settings.inputs.model or settings.structure.source
    return [] if has_layers else ["the run's structure: give fort.2 as inputs.structure, or iasp91 is used"]
