"""Writes the settings and keys references from the code, and with --images the screenshots."""

import asyncio
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from asperity.examples.catalogue import write_example
from asperity.tui import keys
from asperity.tui.app.study_screen import StudyScreen
from asperity.tui.views.pages import load_layout
from asperity.workflow.kinds import KINDS, load_kind
from asperity.workflow.settings import SettingInfo, describe, plain
from asperity.workflow.study_file import format_value

DOCS = Path(__file__).parent
# Each image: the kind of example, which of its studies, and the keys to press.
SCREENSHOTS = {
    "regional": ("regional", 0, ()),
    "diagram": ("regional", 1, ("[",)),
    "teleseismic": ("teleseismic", 0, ()),
    "egf": ("egf", 0, ()),
    "motion": ("motion", 0, ("3",)),
    "tomography": ("tomography", 0, ("7",)),
}
_SETTINGS_HEAD = """# Settings

Written by `make docs` from the code. Set a key in `study.toml`, with `--set KEY=VALUE`, or with `e` in the
app. A value is TOML, and a bare word is a string; `--set KEY=` takes a setting out again. A key with no
default is suggested from the data, and the app shows the value used."""
_KEYS_HEAD = """# Keys

Written by `make docs` from the code. `?` lists the keys of the screen that you are on, and `ctrl+p` finds one
by name. `h` `j` `k` `l` work as the arrows do.

## In every study"""


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def _setting_rows(info: SettingInfo, prefix: str = "") -> Iterator[tuple[str, ...]]:
    default = "" if info.default in (None, [], {}) else f"`{format_value(plain(info.default))}`"
    yield f"`{prefix}{info.key}`", default, info.unit, info.allowed, info.help
    for member in info.members:
        yield from _setting_rows(member, f"{info.key}.N.")


def settings_reference() -> str:
    parts = [_SETTINGS_HEAD]
    for kind in KINDS:
        rows = [row for info in describe(load_kind(kind).settings).values() for row in _setting_rows(info)]
        parts += [f"## {kind}", _table(("Key", "Default", "Unit", "Allowed", "Meaning"), rows)]
    return "\n\n".join(parts) + "\n"


def keys_reference() -> str:
    everywhere = [(f"`{key.label}`", text) for key, _, text, _ in keys.bindings_of(StudyScreen)]
    parts = [_KEYS_HEAD, _table(("Key", "Does"), everywhere)]
    for kind in KINDS:
        views = defaultdict(list)
        for page in load_layout(kind).pages:
            for view in (make() for make in page.views):
                own = [f"`{key.label}` {name}" for key, name, _, _ in keys.bindings_of(type(view))]
                if own and view.title not in views[page.title, " · ".join(own)]:
                    views[page.title, " · ".join(own)].append(view.title)
        rows = [(page, ", ".join(titles), own) for (page, own), titles in views.items()]
        parts += [f"## {kind}", _table(("Stage", "View", "Keys"), rows)]
    return "\n\n".join(parts) + "\n"


async def take_screenshots(scratch: Path) -> None:
    from tests.driving import driving

    for name, (kind, index, presses) in SCREENSHOTS.items():
        study = write_example(kind, scratch / f"{kind}-example")[index]
        async with driving(study, size=(130, 40), run=True) as app:
            await app.press(*presses)
            app.screenshot(DOCS / "images" / f"{name}.png")


REFERENCES = {"settings.md": settings_reference, "keys.md": keys_reference}

if __name__ == "__main__":
    for file_name, text_of in REFERENCES.items():
        (DOCS / file_name).write_text(text_of())
    if "--images" in sys.argv:
        with tempfile.TemporaryDirectory() as folder:
            asyncio.run(take_screenshots(Path(folder)))
