"""The motion kind of study."""

from pathlib import Path
from typing import Any

from asperity.workflow.kinds import Kind
from asperity.workflow.motion.catalogue import catalogue
from asperity.workflow.motion.exports import EXPORTERS
from asperity.workflow.motion.intake import missing, recognise
from asperity.workflow.motion.settings import MotionSettings
from asperity.workflow.motion.stages import archive, first_pass
from asperity.workflow.motion.tables import summary_lines, write_flatfile
from asperity.workflow.snapshot import Snapshot


def _summarise(snapshot: Snapshot[MotionSettings]) -> dict[str, Any]:
    found = snapshot.result(archive)
    return {
        "scheme": found.method.recipe.scheme,
        "damping": found.method.damping,
        "records": summary_lines(snapshot),
    }


def _write_results(snapshot: Snapshot[MotionSettings], folder: Path) -> None:
    write_flatfile(snapshot, folder / "flatfile.csv")


KIND = Kind(
    name="motion",
    settings=MotionSettings,
    stages=(catalogue, first_pass, archive),
    recognise=recognise,
    missing=missing,
    summarise=_summarise,
    write_results=_write_results,
    exporters=EXPORTERS,
)
