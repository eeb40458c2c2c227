"""Recognises a station file by its contents, and reads it with the right reader."""

from collections.abc import Iterable
from pathlib import Path

from asperity.engine.errors import InputError
from asperity.formats.isola.controls import control_kind, read_station_offsets
from asperity.formats.stations import inventory, lists, pole_zero
from asperity.formats.stations.metadata import Entry, Metadata
from asperity.formats.text import decode, read_bytes

_OWN_READERS = {
    "SAC pole-zero": pole_zero.read_sac_pole_zero,
    "ISOLA pole-zero": pole_zero.read_isola_pole_zero,
    "station table": lists.read_station_table,
    "ISOLA station list": lists.read_stn,
    "ISOLA station offsets": read_station_offsets,
}


def station_format(path: Path) -> str | None:
    head = decode(read_bytes(path, 8192))
    if found := inventory.inventory_format(head):
        return found
    if "\x00" in head:
        return None
    if control_kind(path) == "station":
        return "ISOLA station offsets"
    if pole_zero.is_sac_pole_zero(head):
        return "SAC pole-zero"
    if pole_zero.is_isola_pole_zero(head):
        return "ISOLA pole-zero"
    if lists.is_station_table(path):
        return "station table"
    return "ISOLA station list" if lists.is_stn(path, head) else None


def read_entries(path: Path) -> list[Entry]:
    name = station_format(path)
    if name is None:
        raise InputError(
            "is damaged, or is no station metadata that can be read" if read_bytes(path, 1) else "is empty",
            "Give StationXML, RESP, dataless SEED, pole-zero files, a .stn list or a CSV table",
            file=path,
        )
    return _OWN_READERS[name](path) if name in _OWN_READERS else inventory.read_inventory(path, name)


def read_metadata(files: Iterable[Path]) -> Metadata:
    return Metadata(entry for file in files for entry in read_entries(file))
