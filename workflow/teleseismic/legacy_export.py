"""A study as the files of the original package."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from asperity.engine.greens.teleseismic.greens import legacy_lag_s
from asperity.engine.greens.teleseismic.instruments import PoleZero
from asperity.formats.atomic import write_text
from asperity.formats.kikuchi import outputs
from asperity.formats.kikuchi.records import LegacyRecord, records_text, title_for
from asperity.formats.kikuchi.structure import structure_text
from asperity.workflow.input_files import spare_inputs
from asperity.workflow.settings import plain
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.teleseismic.earthquake import earthquake, legacy_run
from asperity.workflow.teleseismic.gather import gather
from asperity.workflow.teleseismic.methods import SLIP, retuning, subevents
from asperity.workflow.teleseismic.observations import observations
from asperity.workflow.teleseismic.settings import TeleseismicSettings
from asperity.workflow.teleseismic.trial_sources import trial_sources

_NO_SPEED_LIMIT_KM_S = 999.0


def _records(snapshot: Snapshot[TeleseismicSettings]) -> list[LegacyRecord]:
    """The shifts go into ix0. The original filters no synthetics, so the band becomes an instrument."""
    cut, shifts_s = snapshot.result(gather), snapshot.result(observations).shifts_s
    if run := snapshot.optional(legacy_run):
        pairs = zip(run.records.records, shifts_s, strict=True)
        return [
            replace(one, arrival_sample=one.arrival_sample + round(shift_s / one.dt_s))
            for one, shift_s in pairs
        ]
    medium, written = cut.medium, []
    for i, (channel, ray) in enumerate(zip(cut.channels, medium.rays, strict=True)):
        assert medium.band is not None
        instrument = PoleZero.of_band(medium.band, derivative=int(cut.unit == "m/s"))
        arrival = round((shifts_s[i] - legacy_lag_s(medium.structure, ray.phase) - cut.first_s) / medium.dt_s)
        count = int(
            np.clip((cut.ends_s[i] - cut.first_s) / medium.dt_s + 1, max(arrival, 1), cut.samples.shape[1])
        )
        written.append(
            LegacyRecord(
                channel.station,
                replace(ray, instrument=instrument),
                arrival,
                medium.dt_s,
                cut.samples[i, :count],
            )
        )
    return written


def _results(snapshot: Snapshot[TeleseismicSettings], run: outputs.Run) -> dict[str, str]:
    inversion, plane, texts = snapshot.settings.inversion, snapshot.result(trial_sources).plane, {}
    found = snapshot.optional(subevents)
    if found and plane and inversion.method == "fixed":
        texts["fort.36"] = outputs.fort36_text(run, found.solution, found.pulse, plane)
    elif found:
        speed_km_s = snapshot.used("inversion.max_rupture_velocity_km_s") or _NO_SPEED_LIMIT_KM_S
        texts["fort.16"] = outputs.fort16_text(
            run,
            found.solution,
            found.pulse,
            found.gram,
            inversion.mode,
            speed_km_s,
            snapshot.used("inversion.latest_s"),
        )
    if retuned := snapshot.optional(retuning):
        texts["fort.26"] = outputs.fort26_text(run, retuned)
    if slip := snapshot.optional(SLIP.solution):
        texts |= {"fort.37": outputs.fort37_text(run, slip), "fort.46": outputs.fort46_text(slip.model)}
    return texts


def export_kikuchi(snapshot: Snapshot[TeleseismicSettings], folder: Path) -> list[Path]:
    name, origin = " ".join(snapshot.folder.name.split()), snapshot.result(earthquake).origin
    layers = snapshot.result(gather).medium.structure
    records = _records(snapshot)
    legacy = snapshot.optional(legacy_run)
    structure_title = f"Structure of {name}"
    run = outputs.Run(
        name,
        structure_title,
        records,
        snapshot.result(observations).windows,
        snapshot.result(trial_sources).grid,
    )
    title = title_for(name, origin) if origin and not legacy else legacy.records.title if legacy else name
    texts = {"fort.1": records_text(title, records), "fort.2": structure_text(layers, structure_title)}
    spare_inputs(plain(snapshot.settings), (folder / name for name in texts))
    return [write_text(folder / name, text) for name, text in (texts | _results(snapshot, run)).items()]
