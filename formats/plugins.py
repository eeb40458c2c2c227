"""What other packages add through entry points. Whatever goes wrong in one is told as an input error."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Literal, get_args

from asperity.engine.errors import CancelledError, InputError

Group = Literal["readers", "steps", "exporters"]


@dataclass(frozen=True)
class Plugin:
    group: Group
    entry: EntryPoint
    package: str
    """With its version."""

    @property
    def name(self) -> str:
        return self.entry.name.lower()

    @contextmanager
    def running(self) -> Iterator[None]:
        try:
            yield
        except (InputError, CancelledError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            raise InputError(
                f"the {self.group.removesuffix('s')} {self.name} of the package {self.package} failed "
                f"({type(error).__name__}: {str(error)[:300]})",
                "Check what it was given, or else upgrade or uninstall that package",
            ) from error

    def load(self, expected: Any) -> Any:
        with self.running():
            if not isinstance(offered := self.entry.load(), expected):
                raise TypeError(f"{self.entry.value} is not a {expected.__name__}")
        return offered


@cache
def installed() -> tuple[Plugin, ...]:
    everything = entry_points()
    found = (
        Plugin(group, entry, f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.module)
        for group in get_args(Group)
        for entry in everything.select(group=f"asperity.{group}")
    )
    return tuple(sorted(found, key=lambda plugin: (plugin.name, plugin.package)))


def plugins_in(group: Group) -> list[Plugin]:
    return [plugin for plugin in installed() if plugin.group == group]


def plugin_named(group: Group, name: str) -> Plugin:
    offered, noun = plugins_in(group), group.removesuffix("s")
    match [plugin for plugin in offered if plugin.name == name.lower()]:
        case [plugin]:
            return plugin
        case []:
            others = f", or choose from {', '.join(plugin.name for plugin in offered)}" if offered else ""
            raise InputError(f"no {noun} called {name} is installed", f"Install its package{others}")
        case rivals:
            packages = " and ".join(plugin.package for plugin in rivals)
            raise InputError(f"{packages} each have a {noun} called {name}", "Uninstall one of them")


def plugin_versions() -> list[str]:
    """Of the packages that can change a result."""
    return sorted({plugin.package for plugin in installed() if plugin.group != "exporters"})
