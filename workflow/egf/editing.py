"""The changes of settings with which an analyst adds and removes small events and draws their domains."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from asperity.engine.errors import InputError
from asperity.workflow.egf.layout import Layout, drawn_domains
from asperity.workflow.egf.settings import EgfSettings
from asperity.workflow.settings import plain


def added(settings: EgfSettings, records: Sequence[Path]) -> dict[str, Any]:
    return {"small_events": [*plain(settings.small_events), {"records": list(records)}]}


def removed(settings: EgfSettings, index: int) -> dict[str, Any]:
    """Drawn domains go too, since they count the events."""
    others = [plain(small) for number, small in enumerate(settings.small_events) if number != index]
    return {"small_events": others or None, "fault.domains": None}


def painted(settings: EgfSettings, layout: Layout, elements: Sequence[int], cursor: int) -> dict[str, Any]:
    """Give these elements the small event after the cursor's. `settings` may be newer than `layout`."""
    allowed = [index for index, small in enumerate(settings.small_events) if small.use is not False]
    if len(allowed) < 2:
        raise InputError("only one small event is in use", "Add another in the Small stage")
    rows = settings.fault.domains
    domains = drawn_domains(rows, layout.fault) if rows else layout.domains.copy()
    domains[list(elements)] = next((index for index in allowed if index > domains[cursor]), allowed[0])
    return {"fault.domains": replace(layout, domains=domains).domain_rows}
