"""XML files, whatever encoding an editor has left them in."""

import io
import re
from pathlib import Path

from asperity.engine.errors import InputError
from asperity.formats.text import read_text


def xml_stream(path: Path) -> io.BytesIO:
    """In UTF-8, without the declaration that may claim otherwise."""
    text = read_text(path).lstrip()
    if "<!ENTITY" in text:
        raise InputError("declares XML entities, which can pull in other files", "Remove them", file=path)
    return io.BytesIO(re.sub(r"\A<\?xml[^>]*\?>", "", text, count=1).encode())
