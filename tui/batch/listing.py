"""A batch's rows in words, for the app and the commands alike."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from rich.text import Text

from asperity.tui.plots.look import BAD, FAINT, GOOD, WARNING
from asperity.tui.plots.table import Cells
from asperity.workflow.batch.rows import Row

HEADER = ("study", "grade", "origin (UTC)", "result")
_STYLES = {"A": GOOD, "B": GOOD, "C": WARNING, "D": BAD, "failed": BAD, "fault": BAD, "waiting": FAINT}
_PHRASES = (
    "Mw {mw:.2f}",
    "VR {variance_reduction:4.0%}",
    "{depth_km:3.0f} km",
    "{strike:03.0f}/{dip:02.0f}/{rake:<4.0f}",
    "DC {dc_percent:3.0f}%",
    "{stations_used} stations",
    "slip {peak_slip_m:.2g} m",
    "{records} records",
    "PGA {pga_m_s2:.3g} m/s²",
    "{events_used} events",
    "RMS P {rms_p_s:.3f} s",
    "S {rms_s_s:.3f} s",
)


def standing(row: Row) -> str:
    """The grade where there is one, or else the status."""
    return str(row.figures.get("grade", row.status))


def outcome(row: Row, most: int | None = None) -> str:
    if row.has_failed:
        return " ".join(row.message.split())
    phrases = []
    for phrase in _PHRASES:
        with suppress(KeyError):
            phrases.append(phrase.format_map(row.figures))
    return "  ".join(phrases[:most])


def cells(row: Row, width: int) -> Cells:
    name, words = Text(row.name), Text(outcome(row, 3 if width < 90 else 5 if width < 120 else None))
    name.truncate(max(width // 5, 16), overflow="ellipsis")
    if row.has_failed:  # Or its message would widen the column for every row.
        words.truncate(max(width - 52, 28) if width < 120 else width // 2, overflow="ellipsis")
    warned = (" !" * bool(row.warnings), WARNING)
    mark = Text.assemble((standing(row), _STYLES.get(standing(row), "")), warned)
    return name, mark, row.origin_time[: 19 if width >= 100 else 16].replace("T", " "), words


def tally(rows: Sequence[Row]) -> str:
    counts = Counter("failed" if row.has_failed else standing(row) for row in rows)
    parts = ", ".join(
        f"{count} {'grade ' * (len(name) == 1)}{name}" for name, count in sorted(counts.items())
    )
    return f"{len(rows)} {'study' if len(rows) == 1 else 'studies'}: {parts}"
