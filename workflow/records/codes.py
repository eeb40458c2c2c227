"""The codes by which users name stations and channels."""

from collections.abc import Iterable
from fnmatch import fnmatchcase


def _spellings(id: str) -> tuple[str, ...]:
    if id.count(".") < 3:
        return id, id.rpartition(".")[2]
    network, station, location, channel = id.split(".")
    site = f"{network}.{station}"
    return (
        *(id, site, station, channel),
        *(
            f"{site}.{location}",
            f"{site}.{channel}",
            f"{station}.{channel}",
            f"{site}.{location}.{channel[:-1]}",
        ),
    )


def matches(codes: Iterable[str], id: str) -> bool:
    """Whether any code names this channel, or this station if `id` is NET.STA. Case does not count."""
    spellings = _spellings(id.upper())
    for code in codes:
        code = code.strip().upper().replace(".--.", "..")
        if code in spellings:
            return True
        # A pattern is tried on fewer spellings, or B* would name every station that has a BHZ.
        patterned = [
            text for text in spellings[:3] if text.count(".") == code.count(".") or "*" in code[1:-1]
        ]
        if code.startswith("*") or "?" in code or code[-1:] == "]":
            patterned += [text for text in spellings if text.count(".") == code.count(".")] + [spellings[0]]
        if any(fnmatchcase(text, code) for text in patterned):
            return True
    return False
