"""Any kind's summary.json as a few lines of text."""

from typing import Any

_LONGEST_LIST = 6


def _brief(value: Any) -> str | None:
    """None for a value too large to print on a line."""
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, list):
        parts = [None if isinstance(item, dict) else _brief(item) for item in value[: _LONGEST_LIST + 1]]
        if None in parts or len(parts) > _LONGEST_LIST:
            return None
        return ("; " if value and isinstance(value[0], list) else " ").join(filter(None, parts))
    return None if isinstance(value, dict) else "-" if value is None else str(value)


def summary_rows(summary: dict[str, Any]) -> dict[str, str]:
    rows = {}
    for key, value in summary.items():
        text = None if key in ("warnings", "excluded") else _brief(value)
        if key != "format" and (text is not None or isinstance(value, list)):
            rows[key] = f"{len(value)} in all" if text is None else text
    return rows
