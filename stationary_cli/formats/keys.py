"""The keys of a problem file, and the problem that they make. YAML, JSON and CSV share them."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from ..errors import InputError, quoted
from ..model import constructors
from ..model.definition import RATES
from ..model.problem import Problem

MATRICES = ("C", "A", "Aeq", "B", "M", "row", "column")
WORDS = ("kind", "sense", "name")
LABELS = ("variables", "constraints")

_ANY_KIND = ("kind", "name", "variables", "x0", "B", "b", "beta")
_GENERAL = (
    *(*_ANY_KIND, "C", "c", "A", "a", "Aeq", "aeq", "lower", "upper", "constraints"),
    *RATES.values(),
)
_KINDS: dict[str, tuple[Callable[..., Problem], tuple[str, ...], tuple[str, ...]]] = {
    # The constructor, the keys that it needs, and all that it takes.
    "avi": (Problem, ("C", "c"), _GENERAL),
    "lcp": (constructors.lcp, ("M", "q"), (*_ANY_KIND, "M", "q", "dc")),
    "qp": (constructors.qp, ("c",), (*_GENERAL, "constant", "sense")),
    "game": (constructors.game, ("row",), (*_ANY_KIND, "row", "column")),
}
_KEYS = tuple(dict.fromkeys(key for _, _, keys in _KINDS.values() for key in keys))
_ANY_CASE = {key for key in _KEYS if len(key) > 3} | {"row", "x0"}
EQUATIONS = (
    "F",
    "equations",
    "minimize",
    "maximize",
    "subject_to",
    "define",
    "start",
    "sets",
    "data",
)
"""The keys that only YAML and JSON have."""
_ELSEWHERE = {
    **dict.fromkeys(("st", "s.t.", "such_that"), "subject_to"),
    **dict.fromkeys(("objective", "min"), "minimize"),
    **dict.fromkeys(("parameters", "params", "let"), "define"),
    **dict.fromkeys(("equation", "system", "solve"), "equations"),
    "set": "sets",
    "max": "maximize",
    "beq": "aeq",
    "b_eq": "aeq",
    "b_ub": "a",
    "a_ub": "A",
    "rhs": "a",
    "lb": "lower",
    "ub": "upper",
    "p": "C",
    "h": "C",
    "type": "kind",
    "title": "name",
    "start": "x0",
    "col": "column",
    "dq": "dc",
}
"""What other tools call our keys."""
_SENSES = {
    spelling: stem
    for stem in ("min", "max")
    for spelling in (stem, stem + "imise", stem + "imize", stem + "imum")
}


def key_named(text: str) -> str:
    """Returns the key that a text spells, or "". Letter case matters only in the short keys."""
    return text if text in _KEYS else text.lower() if text.lower() in _ANY_CASE else ""


def yaml_key(text: str) -> str:
    """Returns the key that a text spells in YAML, which also has the keys of equations, or ""."""
    folded = text if len(text) == 1 else re.sub("[ -]", "_", text.lower()).replace("mise", "mize")
    return folded if folded in EQUATIONS else key_named(text)


def near_keys(text: str) -> list[str]:
    from difflib import get_close_matches

    folded = text.lower()
    if folded in _ELSEWHERE:
        return [_ELSEWHERE[folded]]
    close = get_close_matches(
        folded, {key.lower() for key in (*_KEYS, *EQUATIONS)}, n=1, cutoff=0.65
    )
    return [key for key in (*_KEYS, *EQUATIONS) if key.lower() in close]


def unknown_key(text: str, place: str) -> InputError:
    near = near_keys(text)
    remedy = "the usual keys are C, c, A, a, lower and upper, as 'stationary example' shows"
    if near:
        remedy = f"did you mean {' or '.join(map(repr, near))}?"
    return InputError(f"unknown key {quoted(text)}; {remedy}", place=place)


def repeated_key(key: str, place: str, earlier: str) -> InputError:
    return InputError(f"the key {key} is repeated; it first stands on {earlier}", key, place)


def names_a_kind_or_sense(text: str) -> bool:
    return text.lower() in (*_KINDS, *_SENSES, "lp")


def build(fields: Mapping[str, Any], names: Mapping[str, list[str]] | None = None) -> Problem:
    """Returns the problem that these fields make, after checking that they belong to its kind.
    `names` are labels from tables, which are used where the fields give none.
    """
    fields = dict(fields)
    kind = fields.pop("kind", "avi").lower()
    if kind not in _KINDS:
        hint = "for an LP, write qp and leave out C" if kind == "lp" else "use lcp, qp or game"
        raise InputError(f"unknown kind {quoted(kind)}; {hint}", "kind")
    make, needed, allowed = _KINDS[kind]
    for key in fields:
        if key not in allowed:
            raise InputError(_misplaced(key, kind), key)
    if "b" in fields and "B" not in fields:
        raise InputError(
            "b is given without B. The right-hand side of Ax <= a is called a: did you mean 'a'? "
            "(B and b are the extra rows of Step Two.)",
            "b",
        )
    if kind == "qp" and "C" in fields:
        fields.setdefault("c", 0)
    for key in needed:
        if key not in fields:
            hint = "; for an LP, add kind: qp" if key == "C" and "c" in fields else ""
            raise InputError(f"the key {key} is missing{hint}", key)
    if "sense" in fields:
        fields["sense"] = _SENSES.get(fields["sense"].lower(), fields["sense"])
    given = {key: value for key, value in (names or {}).items() if key in allowed}
    return make(**given | fields)


def _misplaced(key: str, kind: str) -> str:
    home = next(name for name, (_, _, keys) in _KINDS.items() if key in keys)
    if kind == "avi":
        return f"the key {key} belongs to kind: {home}; add that line"
    taken = ", ".join(name for name in _KINDS[kind][2] if name not in _ANY_KIND)
    return f"the key {key} does not belong to kind: {kind}, which takes {taken}"
