"""The codes by which users name stations and channels."""

import re
from collections.abc import Collection, Iterable
from fnmatch import fnmatchcase

_CHANNEL_PATTERN = re.compile(r"[A-Z?][HNLGP][?*]|\?\?[A-Z\d]")


def _spellings(id: str) -> tuple[str, ...]:
    """From the full id to the bare channel, which comes last."""
    if id.count(".") < 3:
        return id, id.rpartition(".")[2], ""
    network, station, location, channel = id.split(".")
    site = f"{network}.{station}"
    sensor = f"{site}.{location}.{channel[:-1]}"
    return (
        id,
        sensor,
        f"{site}.{location}",
        f"{site}.{channel}",
        site,
        f"{station}.{channel}",
        station,
        channel,
    )


def _fits(code: str, spellings: tuple[str, ...]) -> bool:
    *places, channel = spellings
    if code in spellings:
        return True
    # BH? means channels, but B* must not name every station that has a BHZ, or whose network is BK.
    if _CHANNEL_PATTERN.fullmatch(code) and fnmatchcase(channel, code):
        return True
    alike = [text for text in places if text.count(".") == code.count(".")]
    return any(fnmatchcase(text, code) for text in alike + places[:1] * code.startswith("*"))


def matches(codes: Iterable[str], id: str) -> bool:
    """Whether any code names this channel, or this station if `id` is NET.STA. Case does not count."""
    spellings = _spellings(id.upper())
    return any(_fits(code.strip().upper().replace(".--.", ".."), spellings) for code in codes if code.strip())


def unmatched(key: str, codes: Iterable[str], ids: Collection[str]) -> list[str]:
    """A warning for each code under records.`key` that names nothing, as a slip of the finger would."""
    return [
        f"records.{key} names {code}, which matches no station or channel"
        for code in codes
        if not any(matches([code], id) for id in ids)
    ]
