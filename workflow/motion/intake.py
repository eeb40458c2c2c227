"""Which input of a motion study a file is, and what the study still lacks."""

import re
from pathlib import Path

from asperity.engine.errors import InputError
from asperity.formats.accelerograms.readers import agency_format, has_columns
from asperity.workflow.input_files import files_under
from asperity.workflow.kinds import Recognised
from asperity.workflow.motion.loading import Reading, load
from asperity.workflow.motion.settings import MotionSettings
from asperity.workflow.records import intake

_RECORD_NAME = re.compile(r"\.(asc|dat|acc|raw|at2|smc|evt|knet|v[012][ac]?|(ew|ns|ud)[12]?)$", re.IGNORECASE)
_FILES_SAMPLED = 6


def recognise(path: Path) -> Recognised | None:
    """A file that is only named like a record is taken as one, so that its damage is reported."""
    if name := agency_format(path):
        return Recognised("records", f"{name} records")
    if found := intake.recognise(path):
        return found
    if has_columns(path):
        return Recognised("records", "plain columns")
    return Recognised("records", "damaged records") if _RECORD_NAME.search(path.name) else None


def missing(settings: MotionSettings) -> list[str]:
    files = files_under(settings.inputs.records)
    if not files:
        return ["records: add accelerogram files or folders to inputs.records"]
    errors = []
    for file in files[:: len(files) // _FILES_SAMPLED + 1]:
        try:
            errors += load(file, Reading.of(settings)).errors
        except InputError as error:
            errors.append(error)
    lacks = {error.remedy: error for error in reversed(errors) if re.search(r"\brecords\.\w", error.remedy)}
    return [f"{Path(error.file or '').name}: {error.cause}. {remedy}" for remedy, error in lacks.items()]
