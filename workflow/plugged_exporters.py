"""Export formats from other packages. They see the public result alone, which is what stays the same."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from asperity.formats.atomic import replacing
from asperity.formats.plugins import plugin_named, plugins_in
from asperity.workflow.kinds import Exporter
from asperity.workflow.snapshot import Snapshot
from asperity.workflow.typed_results import read_result


def _write(name: str, snapshot: Snapshot[Any], path: Path) -> list[Path]:
    plugin = plugin_named("exporters", name)
    write, result = plugin.load(Callable), read_result(snapshot.folder)
    with replacing(path) as temporary, plugin.running():
        write(result, temporary)
        if not temporary.is_file():
            raise ValueError("it wrote nothing")
    return [path]


def plugged_exporters() -> dict[str, Exporter]:
    """None is loaded until it is used, so a broken one spoils nothing else."""
    return {
        plugin.name: Exporter(
            f"From the package {plugin.package}",
            Path(plugin.name if "." in plugin.name else f"{plugin.name}.txt").name,
            partial(_write, plugin.name),
        )
        for plugin in plugins_in("exporters")
    }
