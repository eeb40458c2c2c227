"""Names of files and folders, from text in users' files that could be anything."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import chain, count

_LONGEST = 60


def _safe(text: str) -> str:
    """The last word of an identifier such as smi:org/event/2020abc, in characters that no system minds."""
    last = re.split(r"[/=#]", text.rstrip("/=#"))[-1] if re.match(r"\w+:", text) else text
    plain = unicodedata.normalize("NFKD", last).encode("ascii", "ignore").decode()
    return re.sub(r"[^\w.]+", "-", plain)[:_LONGEST].strip(".-")


def unique_names(texts: Iterable[tuple[str, str]]) -> list[str]:
    """For each text, with a second that stands in for it or tells it from an earlier one. Case does not."""
    names, taken = [], set[str]()
    for text, spare in texts:
        first = _safe(text) or _safe(spare)
        second = first if first == _safe(spare) else f"{first}-{_safe(spare)}"
        options = chain((first, second), (f"{second}-{number}" for number in count(2)))
        names.append(next(option for option in options if option.lower() not in taken))
        taken.add(names[-1].lower())
    return names
