"""Chooses among the readings of a problem's tables by their shapes."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import islice, product
from typing import Any

from ...errors import InputError
from ...inputs.labels import AXES, Labelled
from ...inputs.numbers import Numbers
from ..keys import LABELS
from ..source import Source
from .pairs import game_tables
from .table import Reading

_ONE_FOR_ALL = ("lower", "upper", "dc", "da", "daeq", "dlower", "dupper")
_MOST_COMBINATIONS = 5_000  # Of readings. They multiply, but a real problem has a few dozen.

Shape = tuple[int, ...]


def chosen_readings(
    tables: Mapping[str, list[Reading]], fields: Mapping[str, Any], source: Source
) -> dict[str, Reading]:
    """Returns a reading for each table: the plainest that fit one another and the other `fields`,
    or the plain ones if none do. A game's table of pairs becomes one for each player.
    """
    chosen = _fitting_readings(tables, fields, source)
    if "row" in chosen and "column" not in (*chosen, *fields):
        chosen |= game_tables(chosen["row"], source.warn)
    return chosen


def _fitting_readings(
    tables: Mapping[str, list[Reading]], fields: Mapping[str, Any], source: Source
) -> dict[str, Reading]:
    settled = {
        key: value.floats.shape for key, value in fields.items() if isinstance(value, Numbers)
    }
    if "variables" in fields and fields.get("kind", "").lower() != "game":
        settled["variables"] = (len(fields["variables"]),)
    given = [fields[key] for key in LABELS if key in fields]
    plain = {key: found[0] for key, found in tables.items()}
    if all(len(found) == 1 for found in tables.values()):
        return plain
    known = Counter(frozenset(labels) for labels in given)
    for found in tables.values():
        known.update({frozenset(labels) for reading in found for labels in reading[1:3] if labels})
    tables = {  # Ids that no other table has would only multiply the combinations.
        key: [
            r
            for r in found
            if not r.has_ids or any(known[frozenset(labels)] > 1 for labels in r[1:3])
        ]
        for key, found in tables.items()
    }
    combinations = islice(product(*tables.values()), _MOST_COMBINATIONS)
    fitting = [
        choice
        for choice in (dict(zip(tables, each, strict=True)) for each in combinations)
        if all(_is_regular(reading) for reading in choice.values())
        and _fit({**settled, **{key: reading.shape for key, reading in choice.items()}})
        and all(
            _is_confirmed(reading, choice.values(), given)
            for reading in choice.values()
            if reading.has_ids
        )
    ]
    best = min(
        fitting, key=lambda choice: sum(bool(r.other) for r in choice.values()), default=plain
    )
    for key, taken in best.items():
        rivals = {c[key].other: c[key] for c in fitting if c[key].other not in ("", taken.other)}
        for rival in rivals.values():
            if rival.if_both == "refuse":
                remedy = "write decimal points, or put the matrix in square brackets"
                raise InputError(f"{key} is ambiguous: {rival.other}; {remedy}", key)
            if rival.if_both == "warn":
                source.warn(f"{key}: {rival.other}, but it fits as data too and is read so")
    return best


def _is_confirmed(reading: Reading, chosen: Iterable[Reading], given: list[list[str]]) -> bool:
    others = [
        *given,
        *(labels for other in chosen if other is not reading for labels in other[1:3]),
    ]
    return any(set(labels) == set(other) for labels in reading[1:3] if labels for other in others)


def _is_regular(reading: Reading) -> bool:
    return not reading.rows or reading.rows[0].width == reading.rows[-1].width


def _fit(shapes: Mapping[str, Shape]) -> bool:
    """Whether arrays of these shapes agree on the numbers of variables and rows."""
    sizes: dict[str, int] = {}
    for key, shape in shapes.items():
        axes = AXES.get(key, "")
        if len(axes) == 1:
            if len(shape) == 2 and min(shape) > 1:
                return False
            shape = (max(shape, default=1),)
            if shape == (1,) and key in _ONE_FOR_ALL:
                continue
        for axis, size in zip(axes, shape, strict=False):
            if len(shape) == len(axes) and sizes.setdefault(axis, size) != size:
                return False
    return True


def labels_of(chosen: Mapping[str, Reading]) -> dict[str, Labelled]:
    return {key: Labelled(r.row_labels, r.column_labels, r.shape) for key, r in chosen.items()}
