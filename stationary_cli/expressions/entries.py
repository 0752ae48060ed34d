"""The names of the entries of an indexed family, such as `ship[Aston, Leeds]`."""

import re
from collections.abc import Iterable

from .syntax import Label

_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,17})(?:\.0+)?")
_INDEX = r'"(?:[^"]|"")*"|[^,\[\]"]+'
_ENTRY = re.compile(rf"([^\[\]]+)\[((?:{_INDEX})(?:, *+(?:{_INDEX}))*+)\]([^\[\]]*)")


def as_label(text: str) -> Label:
    """Returns a cell as a label. 7 and 7.0 are the number, and 007 stays a text."""
    if text.isalnum() and not text[0].isdigit():
        return text
    text = " ".join(text.split())
    return int(whole[1]) if (whole := _WHOLE.fullmatch(text)) else text


def index_text(label: object) -> str:
    """Returns a label as it stands between brackets, in quotation marks where it must be."""
    text = str(label)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,\[\]"]', text) else text


def entry_name(name: str, labels: Iterable[object]) -> str:
    indices = ", ".join(map(index_text, labels))
    return f"{name}[{indices}]" if indices else name


def split_entry(label: str) -> tuple[str, tuple[str, ...]]:
    """Returns the name and the indices of an entry. Any other label is a name without indices."""
    if "[" not in label or not (match := _ENTRY.fullmatch(label)):
        return label, ()
    indices = re.findall(rf"(?:^|, *)({_INDEX})", match[2])
    texts = (t[1:-1].replace('""', '"') if t[0] == '"' else t.strip() for t in indices)
    return match[1] + match[3], tuple(texts)
