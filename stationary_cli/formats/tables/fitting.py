"""Chooses among the readings of a problem's tables by their shapes, and takes names from labels."""

from collections.abc import Mapping
from itertools import islice, product

from ...errors import InputError, listed
from ..source import Source
from .table import Reading

_AXES = {
    **dict.fromkeys(("C", "M"), "nn"),
    **dict.fromkeys(("c", "q", "lower", "upper", "x0", "dc", "dlower", "dupper", "variables"), "n"),
    **{"A": "mn", "a": "m", "da": "m", "Aeq": "pn", "aeq": "p", "daeq": "p", "B": "bn", "b": "b"},
    **dict.fromkeys(("row", "column"), "rk"),
}
"""What each key's rows and columns go by."""
_ONE_FOR_ALL = ("lower", "upper", "dc", "da", "daeq", "dlower", "dupper")
_MOST_COMBINATIONS = 5_000

Shape = tuple[int, ...]


def chosen_readings(
    tables: Mapping[str, list[Reading]], settled: Mapping[str, Shape], source: Source
) -> dict[str, Reading]:
    """The plainest that fit one another and the `settled` shapes, or if none do, the plain ones."""
    plain = {key: found[0] for key, found in tables.items()}
    if all(len(found) == 1 for found in tables.values()):
        return plain
    combinations = islice(product(*tables.values()), _MOST_COMBINATIONS)
    fitting = [
        choice
        for choice in (dict(zip(tables, each, strict=True)) for each in combinations)
        if all(_is_regular(reading) for reading in choice.values())
        and _fit({**settled, **{key: reading.shape for key, reading in choice.items()}})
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


def _is_regular(reading: Reading) -> bool:
    return not reading.rows or reading.rows[0].width == reading.rows[-1].width


def _fit(shapes: Mapping[str, Shape]) -> bool:
    sizes: dict[str, int] = {}
    for key, shape in shapes.items():
        axes = _AXES.get(key, "")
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


def names_from_labels(
    readings: Mapping[str, Reading], shapes: Mapping[str, Shape]
) -> dict[str, list[str]]:
    """`variables` and `constraints`, as far as the tables' labels give them."""
    labels: dict[str, tuple[str, tuple[str, ...]]] = {}
    for key, reading in readings.items():
        axes, both = _AXES.get(key, ""), (reading.row_labels, reading.column_labels)
        own = both if len(axes) == 2 else (both[reading.shape[1] > 1],)
        for axis, names in reversed(list(zip(axes, own, strict=False))):
            if not names or (len(axes) == 1 and len(names) == 1):
                continue
            other, known = labels.setdefault(axis, (key, names))
            if known != names and sorted(known) == sorted(names):
                raise InputError(
                    f"{key} has its labels in another order ({listed(names, 4)}) than {other} "
                    f"({listed(known, 4)}); put them in one order",
                    key,
                )
    sizes = {
        axis: size
        for key, shape in shapes.items()
        if len(_AXES.get(key, "")) == len(shape) == 2
        for axis, size in zip(_AXES[key], shape, strict=True)
    }

    def joined(axes: str, *defaults: str) -> list[str]:
        if not set(axes) & set(labels):
            return []
        stock = [
            [default.format(i + 1) for i in range(sizes.get(axis, 0))]
            for axis, default in zip(axes, defaults, strict=True)
        ]
        parts = (
            labels[axis][1] if axis in labels else own
            for axis, own in zip(axes, stock, strict=True)
        )
        return [name for names in parts for name in names]

    found = {
        "variables": joined("n", "") or joined("rk", "row {}", "column {}"),
        "constraints": joined("mp", "", ""),
    }
    return {key: names for key, names in found.items() if names}
