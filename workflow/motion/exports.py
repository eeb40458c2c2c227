"""What a motion study exports. Series are not stored, so each recording is processed again to write it."""

import heapq
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from asperity.engine.errors import InputError
from asperity.engine.motion.accelerogram import Accelerogram
from asperity.engine.motion.oscillators import response_spectrum
from asperity.formats.accelerograms import dyna, sac
from asperity.formats.gmt import motion as figures
from asperity.formats.gmt.figure import write_figures
from asperity.workflow.input_files import files_under
from asperity.workflow.kinds import Exporter
from asperity.workflow.motion.choices import DecisionBook
from asperity.workflow.motion.components import Component, prepare, rotated
from asperity.workflow.motion.settings import MotionSettings
from asperity.workflow.motion.stages import archive
from asperity.workflow.motion.tables import write_flatfile, write_spectra
from asperity.workflow.snapshot import Snapshot

_MOST_DRAWN = 12
_DRAWN_PERIODS_S = tuple(np.geomspace(0.02, 10, 96).tolist())


def _events(
    snapshot: Snapshot[MotionSettings], places: Iterable[int] | None = None
) -> Iterator[list[Component]]:
    """The components that are used, sensor by sensor and event by event."""
    found, book = snapshot.result(archive), DecisionBook(snapshot.settings)
    left_out = {item.id for batch in found.batches for item in batch.excluded}
    for recording in found.recordings if places is None else map(found.recordings.__getitem__, places):
        if all(source.id in left_out for source in recording):
            continue
        decisions = book.about(recording)
        for event in prepare(recording, found.catalogue.reading, found.method, decisions):
            if used := [Component(one, found.method, decisions) for one in event if one.id not in left_out]:
                yield used


def _stemmed(snapshot: Snapshot[MotionSettings], folder: Path) -> Iterator[tuple[Component, Path]]:
    """Each component with the start of its files' names, as ESM makes them."""
    if any(file.parent == folder for file in files_under(snapshot.settings.inputs.records)):
        raise InputError("the export could overwrite the records here", "Give another --out", file=folder)
    seen = Counter[str]()
    for event in _events(snapshot):
        for component in event:
            header = component.prepared.uncorrected.record.header
            time = header.earthquake.time or header.start
            codes = re.sub(r"[^\w.-]", "_", header.id, flags=re.ASCII)[:100]
            # A name that starts with a dot would be hidden.
            stem = "XX" * codes.startswith(".") + codes + (f".D.{time:%Y%m%d.%H%M%S}" if time else ".D")
            seen[stem] += 1
            yield component, folder / (stem if seen[stem] == 1 else f"{stem}_{seen[stem]}")


def _unprocessed(component: Component) -> Accelerogram | None:
    found = component.prepared.uncorrected
    header = replace(found.record.header, is_late_triggered=found.is_late_triggered)
    return None if header.processing else replace(found.record, header=header)


def _write_dyna(version: dyna.Version, snapshot: Snapshot[MotionSettings], folder: Path) -> list[Path]:
    written = []
    for component, stem in _stemmed(snapshot, folder):
        corrected, method = component.corrected, component.method
        notes = dyna.Notes(version, "; ".join(component.warnings), component.status)
        if (record := _unprocessed(component)) is not None:
            written.append(dyna.write_unprocessed(stem, record, notes))
        motion, spectrum = corrected.motion, component.spectrum
        written += dyna.write_processed(
            stem, corrected.record.header, motion, spectrum, method.damping, notes
        )
    return written


def _write_sac(snapshot: Snapshot[MotionSettings], folder: Path) -> list[Path]:
    written = []
    for component, stem in _stemmed(snapshot, folder):
        if (record := _unprocessed(component)) is not None:
            written.append(sac.write_unprocessed(stem, record))
        written += sac.write_processed(stem, component.corrected.record.header, component.corrected.motion)
    return written


def _sheet(components: list[Component]) -> figures.Sheet:
    damping, channels = components[0].method.damping, []
    for component in components:
        corrected = component.corrected
        spectrum = response_spectrum(
            corrected.motion.acceleration_m_s2, corrected.motion.dt_s, _DRAWN_PERIODS_S, damping
        )
        channels.append(
            figures.Channel(corrected.record.header, corrected.motion, component.prepared.fourier, spectrum)
        )
    both = rotated([component.corrected.record for component in components], _DRAWN_PERIODS_S, damping)[1]
    return figures.Sheet(channels, both, damping)


def _write_gmt(snapshot: Snapshot[MotionSettings], folder: Path) -> list[Path]:
    found, peaks = snapshot.result(archive), dict[int, float]()
    for entry in found.entries:
        if entry.pga_m_s2 is not None:
            peaks[entry.recording] = max(peaks.get(entry.recording, 0.0), entry.pga_m_s2)
    strongest = heapq.nlargest(_MOST_DRAWN, peaks, key=peaks.__getitem__)
    sheets = (_sheet(event) for event in _events(snapshot, strongest))
    drawn = [figures.record_figure(sheet, f"record{number:02d}") for number, sheet in enumerate(sheets, 1)]
    return write_figures(
        folder, figures.overview_figures((row.header, row.measures) for row in found.rows()) + drawn
    )


EXPORTERS = {
    "csv": Exporter("The flatfile: a row for each component", "flatfile.csv", write_flatfile),
    "spectra": Exporter("All response spectra as CSV: a row for each period", "spectra.csv", write_spectra),
    "esm": Exporter("Series and spectra as ESM ASCII (64 header lines)", "esm", partial(_write_dyna, "1.2")),
    "itaca": Exporter("The same as ITACA ASCII (55 header lines)", "itaca", partial(_write_dyna, "1.0")),
    "sac": Exporter("Unprocessed and processed series as SAC", "sac", _write_sac),
    "gmt": Exporter(f"Figures: peaks, maps, and the {_MOST_DRAWN} strongest recordings", "gmt", _write_gmt),
}
