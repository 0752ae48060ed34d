"""Matches the labels of pandas's frames and series as those of files are matched. pandas itself is
never imported."""

import math
import warnings
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from .labels import AXES, Labelled, in_given_order, match_labels
from .numbers import Numbers, as_numbers

_ABSENT = {"lower": -math.inf, "upper": math.inf, "a": math.inf}
_Arguments = ParamSpec("_Arguments")
_Made = TypeVar("_Made")


def is_labelled(value: object) -> bool:
    return hasattr(value, "iloc")


def in_one_order(fields: dict[str, Any]) -> dict[str, Any]:
    """Returns a constructor's arguments with all frames and series in one order. Their labels name
    the variables and constraints, unless the arguments do."""
    tables = {
        key: _labels(fields[key])
        for key in AXES
        if key != "variables" and is_labelled(fields.get(key))
    }
    if not tables:
        return fields
    given = {key: value for key, value in fields.items() if value is not None}
    for key, value in given.items():
        if key in ("variables", "constraints"):
            given[key] = [value] if isinstance(value, str) else [*map(str, value)]
        elif key in AXES:
            given[key] = _numbers(key, value)
    names = match_labels(given, tables, lambda text: warnings.warn(text, stacklevel=2))
    return fields | names | given


def in_order_of(
    variables: Sequence[str], constraints: Sequence[str], changes: dict[str, Any], rows: int = 0
) -> dict[str, Any]:
    """Returns new arrays for a problem, in the order of its names. It has this many `rows` in A."""
    ordered = dict(changes)
    for key, value in changes.items():
        if is_labelled(value) and key in AXES:
            labels, ordered[key] = _labels(value), _numbers(key, value)
            names = {"n": variables, "m": constraints[:rows], "p": constraints[rows:]}
            names |= {"r": variables[: labels.shape[0]], "k": variables[labels.shape[0] :]}
            ordered[key] = in_given_order(key, ordered[key], labels, names)
    return ordered


def _numbers(key: str, value: Any) -> Numbers:
    return as_numbers(value.to_numpy() if is_labelled(value) else value, key, _ABSENT.get(key))


def _labels(table: Any) -> Labelled:
    down, across, *_ = (*(tuple(map(str, axis)) for axis in table.axes), ())
    return Labelled(down, across, (len(down), len(across) or 1))


def matching_labels(make: Callable[_Arguments, _Made]) -> Callable[_Arguments, _Made]:
    """Decorates a constructor, so that it gets its arguments `in_one_order`."""

    @wraps(make)
    def matched(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Made:
        if not any(map(is_labelled, (*arguments, *keywords.values()))):
            return make(*arguments, **keywords)
        named = dict(zip(make.__code__.co_varnames, arguments, strict=False))
        by_name: Callable[..., _Made] = make
        return by_name(**in_one_order(named | keywords))

    return matched
