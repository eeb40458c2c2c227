"""What makes a kind of study, and the kinds that there are."""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Generic

from asperity.engine.errors import InputError
from asperity.workflow.settings import Settings
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.stage import Stage

KINDS = {
    "regional": "Moment tensor, subevents or slip from regional records (ISOLA)",
    "teleseismic": "Subevents or slip from teleseismic body waves (Kikuchi-Kanamori)",
    "egf": "Slip with small events as Green's functions (Nozu)",
    "motion": "Strong-motion processing, spectra and flatfile (ITACA)",
    "tomography": "Local earthquake tomography and the gap experiment (LOTOS)",
}


@dataclass(frozen=True)
class Recognised:
    role: str
    """The key under [inputs] that the file belongs to."""
    description: str
    """What it was taken for, such as "miniSEED records"."""


@dataclass(frozen=True)
class Adoption:
    """Settings that the input files imply, such as those of a legacy program's run, and what to tell."""

    changes: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Exporter:
    description: str
    default_name: str
    """The file or folder under the study's exports/ folder."""
    write: Callable[[Snapshot[Any], Path], list[Path]]


def _nothing_implied(files_by_role: Mapping[str, list[Path]]) -> Adoption:
    return Adoption()


@dataclass(frozen=True)
class Kind(Generic[Settings]):
    """`workflow/<name>/kind.py` defines one as `KIND`."""

    name: str
    settings: type[Settings]
    """Has an `inputs` table with an `InputPath`, or a list of them, for each role."""
    stages: tuple[Stage[Any], ...]
    """Each after those that it needs."""
    recognise: Callable[[Path], Recognised | None]
    missing: Callable[[Settings], list[str]]
    """What the study still lacks, each with the way to supply it."""
    summarise: Callable[[Snapshot[Settings]], dict[str, Any]]
    """The kind's own keys of summary.json."""
    write_results: Callable[[Snapshot[Settings], Path], object]
    """Writes the other plain outputs into the folder given."""
    exporters: Mapping[str, Exporter]
    adopt: Callable[[Mapping[str, list[Path]]], Adoption] = _nothing_implied


def check_kind(name: object) -> str:
    if not isinstance(name, str) or name not in KINDS:
        raise InputError(f"there is no kind of study called {name}", f"Choose from {', '.join(KINDS)}")
    return name


def load_kind(name: object) -> Kind[Any]:
    """Imported on demand, since a kind brings its numerical libraries with it."""
    from asperity.workflow.plugged_exporters import plugged_exporters  # It imports this module.

    kind: Kind[Any] = importlib.import_module(f"asperity.workflow.{check_kind(name)}.kind").KIND
    further = {name: one for name, one in plugged_exporters().items() if name not in kind.exporters}
    return replace(kind, exporters={**kind.exporters, **further})
