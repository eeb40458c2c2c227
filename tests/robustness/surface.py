"""The names that users' scripts rely on. `python -m tests.robustness.surface` adds new ones to the list."""

import tempfile
from pathlib import Path

import typer

from asperity.tui import cli
from asperity.workflow.kinds import KINDS, load_kind
from asperity.workflow.settings import describe
from tests.driving import asperity
from tests.robustness.cases import STORED, stored_copy

RELEASED = STORED.parent / "surface.txt"
_SLIP = (
    "inversion.method=slip",
    *("fault.strike=120", "fault.dip=85", "fault.rake=175", "fault.length_km=24", "fault.width_km=8"),
    *("fault.elements_along=4", "fault.elements_down=2", "fault.rupture_velocity_km_s=3"),
    "slip.time_windows=2",
)
_OTHER_METHODS = {"regional": {"slip": _SLIP}, "teleseismic": {"slip": _SLIP}}


def _commands(command, name="asperity"):
    yield f"command {name}"
    for parameter in command.params:
        yield from (f"command {name} {flag}" for flag in parameter.opts if flag.startswith("-"))
    for inner_name, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {inner_name}")


def _settings(infos, prefix=""):
    for info in infos:
        yield (key := prefix + info.key)
        yield from (f"{key}={choice}" for choice in info.choices if isinstance(choice, str))
        yield from _settings(info.members, f"{key}.N.")


def _keys(value, prefix=""):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, f"{prefix}N.")
    elif isinstance(value, dict):
        for key, item in value.items():
            if key.isidentifier():  # Others are codes from the data.
                yield prefix + key
                yield from _keys(item, f"{prefix}{key}.")


def current(scratch):
    names = set(_commands(typer.main.get_command(cli.app)))
    for name in KINDS:
        kind, folder = load_kind(name), stored_copy(name, scratch)
        names |= {f"setting {name} {key}" for key in _settings(describe(kind.settings).values())}
        names |= {f"export {name} {exporter}" for exporter in kind.exporters}
        for method, settings in ({"": ()} | _OTHER_METHODS.get(name, {})).items():
            summary = asperity("run", folder, "--json", *(f"--set={one}" for one in settings)).json
            names |= {f"summary {name}{method and '/'}{method} {key}" for key in _keys(summary)}
    checked = asperity("check", STORED / "regional/data", "--json").json
    return names | {f"summary check {key}" for key in _keys(checked)}


def released():
    return set(RELEASED.read_text().splitlines())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        RELEASED.write_text("".join(f"{name}\n" for name in sorted(released() | current(Path(scratch)))))
