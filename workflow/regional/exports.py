"""What a regional study can be exported to."""

from pathlib import Path

from asperity.formats.models.files import write_model
from asperity.formats.publication import Publication
from asperity.workflow.crust.stage import crust
from asperity.workflow.kinds import Exporter
from asperity.workflow.records.event import event
from asperity.workflow.records.stations import stations
from asperity.workflow.regional.inversion import inversion, trust
from asperity.workflow.regional.isola_export import write_run
from asperity.workflow.regional.plan import plan
from asperity.workflow.regional.polarities import first_motions
from asperity.workflow.regional.settings import RegionalSettings
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.sources.exports import source_exporters


def publication(snapshot: Snapshot[RegionalSettings]) -> Publication:
    found, trusted, models = snapshot.result(inversion), snapshot.result(trust), snapshot.result(crust)
    return Publication(
        name=snapshot.folder.name,
        origin=snapshot.result(event).origin,
        solution=found.solution,
        stations={code: station.place for code, station in snapshot.result(stations).stations.items()},
        band=snapshot.result(plan).band,
        model=" and ".join(dict.fromkeys(models.labels)),
        mode=found.source_type.mode,
        quality=trusted.quality,
        resampling=trusted.resampling,
        polarities=snapshot.result(first_motions).read,
        warnings=snapshot.warnings,
        excluded={item.id: item.reason for item in snapshot.excluded},
    )


def _write_model(snapshot: Snapshot[RegionalSettings], path: Path) -> list[Path]:
    models = snapshot.result(crust)
    return [write_model(path, models.default, models.labels[0])]


EXPORTERS = source_exporters(publication) | {
    "isola": Exporter("An ISOLA run folder, with records, settings and results", "isola", write_run),
    "model": Exporter(
        "The crustal model: crustal.dat, or .vz, .d or .csv by name", "crustal.dat", _write_model
    ),
}
