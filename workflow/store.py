"""Frozen dataclasses of arrays, kept as npz with a JSON description. Loading runs no stored code."""

import dataclasses
import hashlib
import importlib
import json
import zipfile
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from asperity.formats.atomic import replacing

FORMAT = 1
_OUR_MODULES = ("asperity.engine.", "asperity.formats.", "asperity.workflow.")


class DamagedError(Exception):
    """The file is missing, cut short, altered, or from other code."""


class Packed:
    """A value taken apart into JSON and arrays."""

    def __init__(self, value: object) -> None:
        self.arrays: dict[str, NDArray[Any]] = {}
        self.description = json.dumps([FORMAT, self._describe(value)]).encode()

    def _describe(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if value is None or isinstance(value, bool | int | float | str):
            return value
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            self.arrays[name := f"array{len(self.arrays)}"] = value
            return {"array": name}
        if isinstance(value, list):
            return [self._describe(item) for item in value]
        if isinstance(value, tuple):
            return {"tuple": self._describe(list(value))}
        if isinstance(value, dict):
            return {"dict": [[self._describe(key), self._describe(item)] for key, item in value.items()]}
        if isinstance(value, datetime | Path | complex):
            kind = next(kind for kind in (datetime, Path, complex) if isinstance(value, kind))
            return {kind.__name__: str(value)}
        if dataclasses.is_dataclass(value) and not isinstance(value, type):
            fields = {
                f.name: self._describe(getattr(value, f.name)) for f in dataclasses.fields(value) if f.init
            }
            return {"class": _name_of(type(value)), "fields": fields}
        raise TypeError(
            f"A {type(value).__name__} cannot be stored: use dataclasses, arrays and plain values."
        )

    def digest(self) -> str:
        hashed = hashlib.sha256(self.description)
        for array in self.arrays.values():
            hashed.update(f"{array.dtype}{array.shape}".encode())
            hashed.update(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
        return hashed.hexdigest()[:32]


def _name_of(kind: type) -> str:
    return f"{kind.__module__}:{kind.__name__}"


def _our_class(name: str) -> Any:
    module, _, attribute = name.partition(":")
    kind = getattr(importlib.import_module(module), attribute) if module.startswith(_OUR_MODULES) else None
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)):
        raise DamagedError(f"{name} is not a type that we store")
    return kind


def rebuild(node: Any, arrays: Any) -> Any:
    match node:
        case list():
            return [rebuild(item, arrays) for item in node]
        case {"class": name, "fields": fields}:
            return _our_class(name)(**{key: rebuild(item, arrays) for key, item in fields.items()})
        case {"array": name}:
            return arrays[name]
        case {"tuple": items}:
            return tuple(rebuild(items, arrays))
        case {"dict": pairs}:
            return dict(rebuild(pairs, arrays))
        case {"datetime": text}:
            return datetime.fromisoformat(text)
        case {"Path": text}:
            return Path(text)
        case {"complex": text}:
            return complex(text)
    return node


def digest_of(value: object) -> str:
    return Packed(value).digest()


def save(path: Path, value: object) -> None:
    packed = Packed(value)
    entries: dict[str, Any] = {"description": np.frombuffer(packed.description, np.uint8), **packed.arrays}
    with replacing(path) as temporary, temporary.open("wb") as stream:
        np.savez(stream, **entries)


def _read_array(archive: zipfile.ZipFile, name: str) -> Any:
    with archive.open(name) as stream:
        array = np.lib.format.read_array(stream, allow_pickle=False)
        if stream.read(1):  # zipfile checks a member only at its end, which a damaged shape stops short of.
            raise DamagedError(f"{name} is longer than its shape")
        return array


def load(path: Path) -> Any:
    try:
        with zipfile.ZipFile(path) as archive:
            arrays = {name.removesuffix(".npy"): _read_array(archive, name) for name in archive.namelist()}
        version, node = json.loads(arrays["description"].tobytes())
        if version != FORMAT:
            raise DamagedError(f"format {version}")
        return rebuild(node, arrays)
    except Exception as error:  # zipfile and numpy report damage in many different ways.
        raise DamagedError(f"{path}: {error}") from error
