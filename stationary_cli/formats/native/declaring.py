"""Finds the variables of a file that does not list them, and guards against slips of the pen."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice

from ...errors import InputError, listed, quoted
from ...expressions.tokens import CALLED, NAME, plain_name, tokenised
from ..source import Source
from .doubts import LIST_THEM, Doubts
from .entries import entries_of, relations_of
from .words import words_for
from .yaml_tree import Node

_MOST_DOUBTS = 5


def declared_by_use(nodes: Mapping[str, Node], has_tables: bool, source: Source) -> list[str]:
    """Returns the keys of F, and then the other names in the objective or in `equations`, in the
    order in which they appear. A defined name stands for the names in its own expression."""
    defined = dict(entries_of("define", nodes["define"])) if "define" in nodes else {}
    unread = {
        plain_name(name): source.defined.get(name, node.text) for name, node in defined.items()
    }
    labels = [item.text.strip() for item in nodes["F"].items[::2]] if "F" in nodes else []
    known, found = {*unread, *map(plain_name, labels)}, dict[str, str]()
    texts = [nodes[key].text for key in ("minimize", "maximize") if key in nodes]
    if "equations" in nodes:
        texts += [node.text for _, node in relations_of("equations", nodes["equations"])]
    waiting = [_names_in(text, known, source) for text in reversed(texts)]
    while waiting:
        if (name := next(waiting[-1], None)) is None:
            waiting.pop()
        elif (plain := plain_name(name)) in unread:
            waiting.append(_names_in(unread.pop(plain), known, source))
        elif plain not in known:
            found.setdefault(plain, name)
    for name in found:
        _refuse_product(name, known | found.keys() if len(found) < 1_000 else known)
    names = [*labels, *found.values()]
    line = next(
        nodes[key].line for key in ("minimize", "maximize", "equations", "F") if key in nodes
    )
    for doubt in islice(Doubts([*found], [*known], nodes) if found else (), _MOST_DOUBTS):
        source.warn(f"line {line}: {doubt}")
    lists = (nodes[key].kind for key in nodes.keys() & {"lower", "upper", "start"})
    natural = sorted(found, key=lambda name: re.sub(r"\d+", lambda m: m[0].zfill(9), name))
    if (has_tables or {"list", "row"} & {*lists}) and [*found] != natural:
        source.warn(
            f"lists are taken in the order in which the variables first appear: {listed(names)}"
        )
    return names


def _names_in(text: str, known: set[str], source: Source) -> Iterator[str]:
    """Yields the names of an expression as they are typed, but not its functions or pi."""
    places, tokens = tokenised(text)
    for place, before, token, after in zip(
        places, ["", *tokens], tokens, [*tokens[1:], ""], strict=False
    ):
        is_call = (token in CALLED or after == "(") and token not in known
        if token[0].isdigit() or not NAME.fullmatch(token) or is_call:
            continue
        if token == "e" and token not in known and after in ("^", "**"):
            raise InputError(f"for a power of e write exp(...); {LIST_THEM}")
        if token != "pi" or token in known:
            yield place[0]
        elif not {before, after} & {"*", "/"} and not before[:1].isdigit():
            source.warn(f"pi is taken to be 3.14159...; {LIST_THEM}")


def _refuse_product(name: str, names: set[str]) -> None:
    """Raises if a new name looks like other names run together, as xy, k[x] and lnx do."""
    for cut in range(1, len(name)):
        head, tail = name[:cut], name[cut:]
        if (head in names and tail[0] == "[") or (
            tail in names and (head in names or head in CALLED)
        ):
            meant = f"{head}({tail})" if head in CALLED else f"{head}*{tail}"
            raise InputError(f"{quoted(name)} could mean {meant}; write that, or {LIST_THEM}")


def variables_line(names: list[str], nodes: Mapping[str, Node]) -> str:
    """Returns the line that lists these variables, and any that only the constraints mention."""
    defined = dict(entries_of("define", nodes["define"])) if "define" in nodes else {}
    known, rows = {*map(plain_name, (*names, *defined))}, nodes.get("subject_to")
    texts = [node.text for _, node in relations_of("subject_to", rows)] if rows else []
    found = (name for text in texts for name in _names_in(text, known, Source("")))
    every = [*names, *{plain_name(n): n for n in found if plain_name(n) not in known}.values()]
    return f"variables: [{', '.join(f'{n!r}' if '[' in n else n for n in every)}]"


def warn_of_order(order: list[str], nodes: Mapping[str, Node], source: Source) -> None:
    """Warns if a list of bounds goes by a table's labels, which the objective has in another
    order."""
    text = " ".join(nodes[key].text for key in ("minimize", "maximize") if key in nodes)
    words, tokens = words_for(order), dict.fromkeys(tokenised(text)[1])
    if [word for word in words if word in tokens] != [word for word in tokens if word in words]:
        source.warn(f"lists of bounds are taken in the order of the table: {listed(order)}")
