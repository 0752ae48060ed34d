"""Puts a problem's tables into one order by their labels, and takes its names from them."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, listed, quoted
from ..numerics.arithmetic import Array
from .numbers import Numbers, combine

AXES = {
    **dict.fromkeys(("C", "M"), "nn"),
    **dict.fromkeys(("c", "q", "lower", "upper", "x0", "start"), "n"),
    **dict.fromkeys(("dc", "dlower", "dupper", "variables"), "n"),
    **{"A": "mn", "a": "m", "da": "m", "Aeq": "pn", "aeq": "p", "daeq": "p", "B": "bn", "b": "b"},
    **dict.fromkeys(("row", "column"), "rk"),
}
"""What each key's rows and columns go by."""
_STOCK_LABEL = re.compile(r"(?:V|X|Var|Column|col)?_?([0-9]{1,9})|\[,?([0-9]{1,9}),?\]")
_UNIT = re.compile(r"kg|km|eur|usd|[kmg]wh?|pct|in|per")
_TOTAL = re.compile(r"(?:grand )?(?:total|sum)s?:?|all", re.IGNORECASE)

Labels = tuple[str, ...]


class Labelled(NamedTuple):
    """The labels of a table, either of which may be empty, and its shape."""

    row_labels: Labels
    column_labels: Labels
    shape: tuple[int, int]


class _Side(NamedTuple):
    """The labels of a table's rows (dimension 0) or columns (1); or the names given, with -1."""

    key: str
    dimension: int
    labels: Labels

    def __str__(self) -> str:
        return (
            self.key
            if self.dimension < 0
            else f"the {('rows', 'columns')[self.dimension]} of {self.key}"
        )


def match_labels(
    fields: dict[str, Any], tables: Mapping[str, Labelled], warn: Callable[[str], None]
) -> dict[str, list[str]]:
    """Reorders the `fields` in place. Returns `variables` and `constraints` as far as labels give
    them."""
    sides: dict[str, list[_Side]] = {}
    for key, table_labels in tables.items():
        for axis, side in _sides(key, table_labels):
            sides.setdefault(axis, []).append(side)
            _warn_of_total(side, fields[key], table_labels.shape, warn)
    sizes = {
        axis: size
        for key, value in fields.items()
        if isinstance(value, Numbers) and len(AXES.get(key, "")) == value.floats.ndim == 2
        for axis, size in zip(AXES[key], value.floats.shape, strict=True)
    }
    given = _given_names(fields, sides, sizes)
    _refuse_transposed(
        tables, {axis: [*given.get(axis, ()), *on_axis] for axis, on_axis in sides.items()}
    )
    names: dict[str, Labels] = {}
    for axis, on_axis in sides.items():
        orders = [*given.get(axis, ())]
        moved = [
            side for side in on_axis if _put_in_order(side, orders, fields, tables[side.key].shape)
        ]
        for known, side in combinations(orders, 2):
            _warn_of_near(side, known, warn)
        first = next((side.labels for side in orders if not _is_stock(side.labels)), ())
        first = first or (orders[0].labels if _is_shuffled(orders[0].labels) else ())
        names |= {axis: first} if len(first) == sizes.get(axis, len(first)) and first else {}
        if (moved or _is_shuffled(on_axis[0].labels)) and axis not in given:
            _warn_of_unlabelled(axis, on_axis, fields, warn)

    def joined(axes: str, *defaults: str) -> list[str]:
        parts = (
            names.get(axis) or [default.format(i + 1) for i in range(sizes.get(axis, 0))]
            for axis, default in zip(axes, defaults, strict=True)
        )
        return [name for part in parts for name in part] if set(axes) & set(names) else []

    variables = joined("n", "") or joined("rk", "row {}", "column {}")
    found = {"variables": variables, "constraints": joined("mp", "", "")}
    return {key: labels for key, labels in found.items() if labels}


def in_given_order(
    key: str, numbers: Numbers, table: Labelled, names: Mapping[str, Sequence[str]]
) -> Numbers:
    """Returns one table in the order of the names of each axis. An axis without names is taken to
    count, so a table whose labels only count is sorted by them."""
    fields = {key: numbers}
    for axis, side in _sides(key, table):
        wanted = tuple(names.get(axis, ()))
        if _is_stock(side.labels) and not _are_same_set(wanted, side.labels):
            wanted = tuple(sorted(side.labels, key=lambda label: _numbers([label])))
        _put_in_order(side, [_Side("the problem", -1, wanted)] * bool(wanted), fields, table.shape)
    return fields[key]


def _sides(key: str, table_labels: Labelled) -> Iterator[tuple[str, _Side]]:
    """Yields each labelled side of a table with its axis. Columns come first, so that a square
    matrix takes their order.
    """
    axes, both = AXES.get(key, ""), (table_labels.row_labels, table_labels.column_labels)
    for dimension in (1, 0) if len(axes) == 2 else (int(table_labels.shape[1] > 1),) * len(axes):
        if both[dimension]:
            yield axes[dimension if len(axes) == 2 else 0], _Side(key, dimension, both[dimension])


def _given_names(
    fields: dict[str, Any], sides: Mapping[str, list[_Side]], sizes: Mapping[str, int]
) -> dict[str, list[_Side]]:
    """Returns the names under `variables` and `constraints`, parted by axis, where tables have
    labels to match with them.
    """
    given: dict[str, list[_Side]] = {}
    for key, (one, other) in (("variables", "rk" if "r" in sizes else "n-"), ("constraints", "mp")):
        if (names := fields.get(key)) and (one in sides or other in sides):
            if key == "constraints" and other in sides:  # An equality's name may come first.
                equalities = {_folded(label) for label in sides[other][0].labels}
                if sum(_folded(name) in equalities for name in names) == len(equalities):
                    names = fields[key] = sorted(
                        names, key=lambda name: _folded(name) in equalities
                    )
            cut = len(names) if one == "n" else sizes.get(one, 0)
            parts = ((one, names[:cut]), (other, names[cut:]))
            given |= {axis: [_Side(key, -1, tuple(labels))] for axis, labels in parts if labels}
    return given


def _folded(label: str) -> str:
    """Returns a label without letter case and outer blanks, and with its accents composed, since an
    accent after its letter looks the same.
    """
    return unicodedata.normalize("NFC", label.strip().casefold())


def _comparable(one: Labels, other: Labels) -> tuple[list[str], list[str]]:
    """Returns two lists of labels in the form in which they are compared. Letter case and outer
    blanks count only where they alone tell two labels apart.
    """
    folded = [*map(_folded, one)], [*map(_folded, other)]
    is_enough = len(set(folded[0])) == len(set(one)) and len(set(folded[1])) == len(set(other))
    return folded if is_enough else (list(one), list(other))


def _are_same_set(one: Labels, other: Labels) -> bool:
    first, second = _comparable(one, other)
    return sorted(first) == sorted(second)


def _put_in_order(
    side: _Side, orders: list[_Side], fields: dict[str, Any], shape: tuple[int, int]
) -> bool:
    """Gives a table the order of the first of `orders` with its labels, and says if it has moved.
    If there is none, it is taken by position and joins them."""
    match = next((known for known in orders if _are_same_set(known.labels, side.labels)), None)
    if match is None:
        for known in orders:
            _refuse_partial(side, known)
        orders.append(side)
        return False
    wanted, given = _comparable(match.labels, side.labels)
    if wanted == given:
        return False
    place = {label: i for i, label in enumerate(given)}
    if len(place) < len(given):
        twice = next(side.labels[i] for i, label in enumerate(given) if place[label] != i)
        cause = f"{side} are in another order than {match}, and {quoted(twice)} stands twice"
        raise InputError(f"{cause}; give each its own label", side.key)
    order = np.array([place[label] for label in wanted])
    fields[side.key] = combine(partial(_taken, shape, order, side.dimension), fields[side.key])
    return True


def _taken(shape: tuple[int, int], order: Array, dimension: int, table: Array) -> Array:
    return table.reshape(shape).take(order, axis=dimension).reshape(table.shape)


def _refuse_partial(side: _Side, known: _Side) -> None:
    """Raises if two sides share some labels but not all, unless the shared ones stand in the same
    places.
    """
    if _is_stock(side.labels) or _is_stock(known.labels):
        return
    ours, other = _comparable(side.labels, known.labels)
    shared = set(ours) & set(other) - {""}
    is_in_place = len(ours) == len(other) and all(
        a == b or not {a, b} & shared for a, b in zip(ours, other, strict=True)
    )
    if shared and not is_in_place:
        odd = [
            f"{listed(map(quoted, extra), 4)} only in {table}"
            for table, folded in ((side, ours), (known, other))
            if (
                extra := [
                    label
                    for label, key in zip(table.labels, folded, strict=True)
                    if key not in shared
                ]
            )
        ]
        raise InputError(
            f"the labels agree only in part: {', and '.join(odd) or 'one is repeated'}", side.key
        )


def _warn_of_near(side: _Side, known: _Side, warn: Callable[[str], None]) -> None:
    """Warns if labels that go by position nearly match others at another position."""

    def stem(label: str) -> str:
        """Leaves out what R, a unit or a plural changes."""
        words = re.findall(r"[^\W_]+", re.split(r"[(\[]", _folded(label))[0])
        return "".join(word.removesuffix("s") for word in words if not _UNIT.fullmatch(word))

    if _is_stock(side.labels) or _is_stock(known.labels):
        return
    theirs = [*map(stem, known.labels)]
    places = dict(zip(theirs, known.labels, strict=True))
    for label, own in zip(side.labels, theirs, strict=False):
        if (key := stem(label)) and key != own and key in places:
            warn(
                f"{side} are taken by position, although {quoted(label)} is much like "
                f"{quoted(places[key])} at another position in {known}; spell them alike"
            )
            return


def _refuse_transposed(tables: Mapping[str, Labelled], sides: Mapping[str, list[_Side]]) -> None:
    for key, table_labels in tables.items():
        axes, down, across = AXES.get(key, ""), table_labels.row_labels, table_labels.column_labels
        if len(set(axes)) < 2 or not down or _is_stock(down) or _are_same_set(down, across):
            continue
        others = [side.labels for side in sides.get(axes[1], ()) if side.key != key]
        if any(
            _are_same_set(down, labels) and not _are_same_set(across, labels) for labels in others
        ):
            raise InputError(f"{key} has the labels of its columns on its rows; transpose it", key)


def _numbers(labels: Sequence[str]) -> list[int]:
    found = (_STOCK_LABEL.fullmatch(label.strip()) for label in labels)
    return [int(match[1] or match[2]) if match else -1 for match in found]


def _is_stock(labels: Labels) -> bool:
    """Whether they only count, as the labels do that tools make up."""
    numbers = sorted(_numbers(labels))
    return numbers[0] in (0, 1) and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _is_shuffled(labels: Labels) -> bool:
    """Whether they only count, but out of order. They must then be kept, or x1 would be plant 3."""
    return _is_stock(labels) and _numbers(labels) != sorted(_numbers(labels))


def _warn_of_unlabelled(
    axis: str, sides: list[_Side], fields: Mapping[str, Any], warn: Callable[[str], None]
) -> None:
    """Warns of the arrays on this axis that have no labels, and so could not be put in order with
    the others.
    """
    plain = [
        key
        for key, value in fields.items()
        if axis in AXES.get(key, "")
        and isinstance(value, Numbers)
        and key not in {side.key for side in sides}
        and (not isinstance(value.floats, np.ndarray) or len(np.unique(value.floats)) > 1)
    ]
    if plain:
        warn(
            f"what has no labels ({listed(plain)}) is taken in the order of {sides[0]}: "
            f"{listed(sides[0].labels, 4)}"
        )


def _warn_of_total(
    side: _Side, numbers: Numbers, shape: tuple[int, int], warn: Callable[[str], None]
) -> None:
    """Warns if a table's last row or column is called a total, or is the sum of the others."""
    last = side.labels[-1].strip()
    lines = np.moveaxis(numbers.floats.reshape(shape), side.dimension, 0)
    adds_up = (
        len(lines) > 2
        and lines[-1].size > 1
        and lines[-1].all()
        and np.allclose(lines[:-1].sum(axis=0), lines[-1], 1e-9, 0)
    )
    if len(lines) > 1 and (_TOTAL.fullmatch(last) or (adds_up and not _is_stock(side.labels))):
        warn(f"the last of {side}, {quoted(last)}, looks like a total, but is read as data")
