"""Settings models. Forms, `--set`, error messages and the reference in docs/ all come from these."""

import difflib
import types
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import pydantic
from pydantic.fields import FieldInfo

from asperity.engine.errors import InputError
from asperity.formats.dates import parse_time

Locator = Callable[[Path], Path]
"""Turns a path as the study spells it into the place where the file is."""


def _located(path: Path, info: pydantic.ValidationInfo) -> Path:
    locate: Locator | None = info.context
    return locate(path) if locate else path


def _in_utc(value: object) -> datetime:
    try:
        return parse_time(value.isoformat() if isinstance(value, date) else str(value))
    except InputError as error:
        raise ValueError(str(error)) from error


InputPath = Annotated[Path, pydantic.AfterValidator(_located)]
"""A file or folder that the study reads. A stage that is given one re-runs when its contents change."""

UtcTime = Annotated[datetime, pydantic.BeforeValidator(_in_utc)]


def setting(default: Any, help: str, *, unit: str = "", **bounds: Any) -> Any:
    """A field with its line of help. A default of None means "suggested from the data"; `...` is required."""
    return pydantic.Field(default, description=help, json_schema_extra={"unit": unit}, **bounds)


class Section(pydantic.BaseModel):
    """A table of study.toml, or all of it. The class docstring heads the table there."""

    model_config = pydantic.ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )

    @pydantic.field_validator("*", mode="before")
    @classmethod
    def _one_value_is_a_list_of_one(cls, value: object, info: pydantic.ValidationInfo) -> object:
        wants_list = typing.get_origin(_required_type(cls.model_fields[info.field_name or ""])) is list
        return [value] if wants_list and not isinstance(value, list | tuple | None) else value


Settings = TypeVar("Settings", bound=Section)


@dataclass(frozen=True)
class SettingInfo:
    key: str
    help: str
    unit: str
    default: Any
    choices: tuple[Any, ...]
    allowed: str
    """The choices or the range, in words."""
    is_list: bool
    members: tuple["SettingInfo", ...]
    """The keys of each table, where the setting is a list of tables."""


_DESCRIBED: dict[type[Section], dict[str, SettingInfo]] = {}


def _required_type(field: FieldInfo) -> Any:
    annotation = field.annotation
    if typing.get_origin(annotation) in (typing.Union, types.UnionType):
        return next(option for option in typing.get_args(annotation) if option is not type(None))
    return annotation


def _is_section(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, Section)


def _info(key: str, field: FieldInfo) -> SettingInfo:
    annotation = _required_type(field)
    is_list = typing.get_origin(annotation) is list
    item = typing.get_args(annotation)[0] if is_list else annotation
    choices = typing.get_args(item) if typing.get_origin(item) is Literal else ()
    words = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
    bounds = [
        f"{word} {getattr(rule, name):g}"
        for name, word in words.items()
        for rule in field.metadata
        if hasattr(rule, name)
    ]
    extra = field.json_schema_extra
    return SettingInfo(
        key=key,
        help=field.description or "",
        unit=str(extra["unit"]) if isinstance(extra, dict) else "",
        default=None if field.is_required() else field.get_default(call_default_factory=True),
        choices=(True, False) if item is bool else choices,
        allowed=", ".join(map(str, choices or bounds)),
        is_list=is_list,
        members=tuple(describe(item).values()) if _is_section(item) else (),
    )


def describe(model: type[Section]) -> dict[str, SettingInfo]:
    """Every setting by its dotted key, in the order of declaration."""
    if model in _DESCRIBED:
        return _DESCRIBED[model]
    infos: dict[str, SettingInfo] = {}
    for name, field in model.model_fields.items():
        if _is_section(field.annotation):
            inner = typing.cast(type[Section], field.annotation).model_fields
            infos |= {f"{name}.{key}": _info(f"{name}.{key}", value) for key, value in inner.items()}
        else:
            infos[name] = _info(name, field)
    return _DESCRIBED.setdefault(model, infos)


def covers(declared: str, key: str) -> bool:
    """Whether `declared`, a key or a whole table, includes `key`."""
    return key == declared or key.startswith(declared + ".")


def value_at(settings: object, key: str) -> Any:
    for name in key.split("."):
        settings = getattr(settings, name)
    return settings


def plain(value: Any) -> Any:
    """A setting's value as lists and dictionaries, without the keys that were left out."""
    if isinstance(value, Section):
        return {name: plain(item) for name, item in value if item is not None}
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


def unknown_key(model: type[Section], key: str) -> InputError:
    close = difflib.get_close_matches(key, describe(model), n=1)
    remedy = f"The nearest is {close[0]}" if close else "The comments in study.toml list them all"
    return InputError(f"there is no setting {key}", remedy)


def validate(model: type[Settings], data: Mapping[str, Any], locate: Locator | None = None) -> Settings:
    try:
        return model.model_validate(data, context=locate)
    except pydantic.ValidationError as errors:
        error = errors.errors()[0]
        key = ".".join(map(str, error["loc"]))
        if error["type"] == "extra_forbidden":
            raise unknown_key(model, key) from None
        info = next((info for name, info in describe(model).items() if covers(name, key)), None)
        remedy = f"It means: {info.help}" + (f" ({info.unit})" if info.unit else "") if info else ""
        reason = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        if error["type"] == "missing":
            raise InputError(f"{key} is missing", remedy) from None
        given = "" if isinstance(error["input"], dict) else f" cannot be {str(error['input'])[:60]}"
        raise InputError(f"{key or 'settings'}{given}: {reason}", remedy) from None
