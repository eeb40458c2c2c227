"""Runs a batch from its recipe to its table."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Protocol

from asperity.engine.errors import InputError
from asperity.engine.threads import thread_count
from asperity.engine.wording import counted
from asperity.formats.dates import format_time
from asperity.workflow.batch import cluster
from asperity.workflow.batch.cuts import widest_times
from asperity.workflow.batch.events import EventSource, Template, origin_of, read_catalogue
from asperity.workflow.batch.holdings import Holdings
from asperity.workflow.batch.local import run_locally
from asperity.workflow.batch.names import unique_names
from asperity.workflow.batch.outputs import write_outputs
from asperity.workflow.batch.recipe import Recipe, studies_in, write_recipe
from asperity.workflow.batch.rows import Row, write_rows
from asperity.workflow.batch.tasks import Task
from asperity.workflow.locks import Lock

_TABLE_EVERY_S = 5.0

Plan = tuple[list[Row], Callable[[int], EventSource | None]]
"""The rows, all waiting, and what the study of each is written from."""


class Listener(Protocol):
    def progress(self, fraction: float, activity: str) -> None: ...

    def warn(self, text: str) -> None: ...

    def ended(self, row: Row, done: int, total: int) -> None: ...


def _plan_studies(recipe: Recipe) -> Plan:
    found = [folder for path in recipe.studies for folder in studies_in(path)]
    folders = list({folder.resolve(): folder for folder in found}.values())
    depth = 1  # Of as many parts of their paths as tell them apart.
    while len({folder.parts[-depth:] for folder in folders}) < len(folders):
        depth += 1
    return [Row(str(Path(*folder.parts[-depth:])), folder) for folder in folders], lambda index: None


def _plan_events(folder: Path, recipe: Recipe, catalogue: Path, listener: Listener) -> Plan:
    template = Template.of(recipe.studies[0])
    if not (archive := recipe.archive or template.records):
        raise InputError(
            "nothing says where the records are", "Give an SDS archive or a folder with --archive"
        )
    listener.progress(0.0, "Reading the catalogue")
    events = read_catalogue(catalogue, listener.warn)
    holdings = Holdings(
        archive, folder, lambda part: listener.progress(part, "Listing the archive"), listener.warn
    )
    origins = [origin_of(event) for event in events]
    names = unique_names((e.name, f"{o.time:%Y%m%dT%H%M%S}") for e, o in zip(events, origins, strict=True))
    rows = [
        Row(
            name,
            folder / "events" / name,
            kind=template.kind,
            event_id=event.name,
            origin_time=format_time(origin.time),
            latitude=origin.latitude_deg,
            longitude=origin.longitude_deg,
        )
        for name, event, origin in zip(names, events, origins, strict=True)
    ]

    def source(index: int) -> EventSource:
        near = holdings.between(*widest_times(origins[index].time, recipe))
        return EventSource(events[index], template, recipe, near)

    return rows, source


def _follow(
    folder: Path, rows: list[Row], news: Iterator[tuple[Task, Row] | str], listener: Listener
) -> None:
    """Fills in the rows, and keeps a table that the app can show meanwhile."""
    done, written_s = 0, time.monotonic()
    write_rows(folder, rows)
    try:
        for item in news:
            if isinstance(item, str):
                listener.warn(item)
                continue
            rows[item[0].index], done = item[1], done + 1
            listener.ended(item[1], done, len(rows))
            if time.monotonic() - written_s > _TABLE_EVERY_S:
                write_rows(folder, rows)
                written_s = time.monotonic()
    except BaseException:
        with suppress(InputError):
            write_rows(folder, rows)
        raise
    write_rows(folder, rows)


def run_batch(
    folder: Path, recipe: Recipe, listener: Listener, workers: int | None = None, scheduler: str | None = None
) -> list[Row]:
    """Studies that are up to date are not run again, so this also resumes a batch."""
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(cluster.connected(scheduler))
        catalogue = recipe.catalogue
        rows, source = (
            _plan_events(folder, recipe, catalogue, listener) if catalogue else _plan_studies(recipe)
        )
        if (lock := Lock(folder, "run").take()) is None:
            raise InputError(
                "this batch is running already", "Wait for it, or give another --out", file=folder
            )
        stack.enter_context(lock)
        write_recipe(folder, recipe)
        tasks = (Task(index, row, folder, source(index)) for index, row in enumerate(list(rows)))
        news = (
            cluster.run_on_cluster(tasks, client) if client else run_locally(tasks, workers or thread_count())
        )
        listener.progress(0.0, f"Running {counted(len(rows), 'study', 'studies')}")
        with closing(news):
            _follow(folder, rows, news, listener)
        listener.progress(1.0, "Writing the table and the map")
        write_outputs(folder, rows, listener.warn)
    return rows
