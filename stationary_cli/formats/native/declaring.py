"""Finds the variables of a file that does not list them, and guards against slips of the pen."""

import re
from collections.abc import Iterator, Mapping

from ...errors import InputError, listed, nearest, quoted
from ...expressions.tokens import CALLED, NAME, plain_name, tokenised
from ..source import Source
from .entries import all_texts, entries_of, relations_of
from .yaml_tree import Node

_LIST_THEM = "if it is a variable, list them all under variables"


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
    _warn_of_slips(names, [*found], [*unread], nodes, has_tables, source)
    return names


def _names_in(text: str, known: set[str], source: Source) -> Iterator[str]:
    """Yields the names of an expression as they are typed, but not its functions or pi."""
    places, tokens = tokenised(text)
    for place, before, token, after in zip(
        places, ["", *tokens], tokens, [*tokens[1:], ""], strict=False
    ):
        is_call = token in CALLED and token not in known
        if token[0].isdigit() or not NAME.fullmatch(token) or is_call:
            continue
        if token == "e" and token not in known and after in ("^", "**"):
            raise InputError(f"for a power of e write exp(...); {_LIST_THEM}")
        if token != "pi" or token in known:
            yield place[0]
        elif not {before, after} & {"*", "/"} and not before[:1].isdigit():
            source.warn(f"pi is taken to be 3.14159...; {_LIST_THEM}")


def _refuse_product(name: str, names: set[str]) -> None:
    """Raises if a new name looks like other names run together, as xy, k[x] and lnx do."""
    for cut in range(1, len(name)):
        head, tail = name[:cut], name[cut:]
        if (head in names and tail[0] == "[") or (
            tail in names and (head in names or head in CALLED)
        ):
            meant = f"{head}({tail})" if head in CALLED else f"{head}*{tail}"
            raise InputError(f"{quoted(name)} could mean {meant}; write that, or {_LIST_THEM}")


def _warn_of_slips(
    names: list[str],
    new: list[str],
    unused: list[str],
    nodes: Mapping[str, Node],
    has_tables: bool,
    source: Source,
) -> None:
    """Warns of a new name that is much like a defined one which nothing uses, and of values that go
    by position where the order of the names is not the obvious one."""
    written = (
        set(
            NAME.findall(
                " ".join(
                    text
                    for key in nodes
                    for node in (nodes[key].items[1::2] if key == "define" else [nodes[key]])
                    for text in all_texts(node)
                )
            )
        )
        if unused and new
        else set()
    )
    for name in [name for name in unused if new and name not in written][:20]:
        if len(name) > 3 and (near := nearest(name, new)):
            source.warn(
                f"{quoted(name)} is defined but never used, and a variable is much like it; {near}"
            )
    has_lists = has_tables or any(
        nodes[key].kind in ("list", "row") for key in nodes.keys() & {"lower", "upper", "start"}
    )
    if has_lists and new != sorted(
        new, key=lambda name: re.sub(r"\d+", lambda m: m[0].zfill(9), name)
    ):
        source.warn(
            f"lists are taken in the order in which the variables first appear: {listed(names)}"
        )
