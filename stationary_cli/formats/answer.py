"""An answer to be checked: saved JSON, or a bare x as a list, a text file or a .npy file."""

import json
import os
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from ..errors import InputError, quoted
from ..inputs import shapes
from ..inputs.numbers import Numbers, as_numbers, parse_number
from ..model.problem import Problem
from ..numerics.arithmetic import Array, to_floats
from ..numerics.tolerances import STEEP
from ..results.claim import Claim, SweepClaim
from ..results.result import (
    ANSWER_VERSION,
    GROUPS,
    Answer,
    LastIterate,
    Multipliers,
    Players,
    Ray,
    Status,
)
from ..results.sweep import Breakpoint, Gap
from .arrays.matrix_file import read_list
from .arrays.npy import read_array
from .source import Source, extension
from .text import filled_lines, read_bytes, read_text


class _Decimal(str):
    """A JSON number as it was written, which sets it apart from a fraction in quotation marks."""


def read_claim(path: str, problem: Problem, problem_path: str) -> Claim | SweepClaim:
    source = Source(path)
    with source.located():
        if extension(path) == "npy":
            return _bare(as_numbers(read_array(read_bytes(path)), "x"), problem)
        text = read_text(source)
        if text.lstrip()[:1] != "{":
            return _bare(read_list("x", text, len(problem.c), titled=True), problem)
        record = _record_for(problem_path, text)
        is_sweep = "from" in record and "points" in record
        return _sweep_claim(record, problem) if is_sweep else _claim(record, problem)


def own_start(problem: Problem, path: str) -> Claim:
    """Returns the claim that the problem's own start is a solution."""
    if (start := problem.definition.start) is None:
        raise InputError("there is nothing to check; give an answer, or a start here", file=path)
    return _bare(Numbers.from_floats(to_floats(start)), problem)


def _bare(x: Numbers, problem: Problem) -> Claim:
    return Claim(Status.STATIONARY, Answer(x=_vector("x", x, len(problem.c))))


def _record_for(problem_path: str, text: str) -> dict[str, Any]:
    """Returns the text's one JSON object, or the problem's own among the lines that a batch
    wrote."""
    lines = list(filled_lines(text))
    if len(lines) == 1 or not all(line[0] + line.rstrip()[-1] == "{}" for _, line in lines):
        return _parsed(text, 1)
    records = [_parsed(line, number) for number, line in lines]
    for same in (os.path.abspath, lambda path: PurePath(path).name):
        matching = [r for r in records if same(str(r.get("file"))) == same(problem_path)]
        if len(matching) == 1:
            return matching[0]
    raise InputError(f"of these {len(records)} answers, no single one is for {problem_path}")


def _parsed(text: str, first_line: int) -> dict[str, Any]:
    try:
        record: dict[str, Any] = json.loads(
            text, parse_float=_Decimal, parse_int=_Decimal, parse_constant=_Decimal
        )
    except json.JSONDecodeError as error:
        place = f"line {first_line + error.lineno - 1}, column {error.colno}"
        raise InputError(f"not valid JSON: {error.msg}", place=place) from None
    except RecursionError:
        raise InputError("not an answer: the nesting is too deep") from None
    return record


def _claim(record: dict[str, Any], problem: Problem) -> Claim:
    """Returns what a saved answer claims. Of another solver's report, only the x is taken."""
    version = record.get("version", str(ANSWER_VERSION))
    if str(version).removesuffix(".0") != str(ANSWER_VERSION):
        raise InputError(f"the answer has version {quoted(version)}; upgrade stationary to read it")
    word = record.get("status", "stationary")
    if word not in list(Status):
        if "x" not in record or "version" in record:
            raise InputError(f"unknown status {quoted(word)}; it is one of {', '.join(Status)}")
        return _claim({"x": record["x"]}, problem)  # Another solver's own report.
    if not isinstance(record.get("exists"), bool | None):
        raise InputError("exists must be true, false or null")
    answer = _answer(Status(word), record, problem)
    if "version" not in record:  # Other solvers may mean something else by these words.
        answer = replace(answer, defined={}, radius=None)
    in_fractions = "version" in record and _has_text(
        [record.get(key) for key in ("x", "ray", "certificate", "last_iterate")]
    )
    claim = Claim(
        Status(word), answer, record.get("exists"), record.get("optimality"), in_fractions
    )
    # Answers from before the promise was made have no backward_error.
    claim = replace(claim, is_promised="backward_error" in record and not record.get("close_call"))
    keys = [key for key in ("variables", "constraints") if isinstance(record.get(key), list)]
    claim = replace(claim, names={key: [*map(str, record[key])] for key in keys})
    if record.get("downhill") is not None:
        claim = replace(claim, downhill=_vector("downhill", record["downhill"], len(problem.c)))
    if "points" not in record or "version" not in record:
        return claim
    points = tuple(
        _answer(Status.STATIONARY, point, problem) for point in _objects(record, "points")
    )
    complete, continuum = (record.get(key) is True for key in ("complete", "continuum"))
    return replace(claim, points=points, complete=complete, continuum=continuum)


def _objects(record: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = record.get(key, [])
    if not (isinstance(items, list) and all(isinstance(item, dict) for item in items)):
        raise InputError(f"{key} must be a list of objects, as --json writes it")
    return items


def _sweep_claim(record: dict[str, Any], problem: Problem) -> SweepClaim:
    """Returns what a saved sweep claims."""
    at_end = {key: value for key, value in record.items() if key != "points"}
    whole, is_sampled = record.get("status") == Status.STATIONARY, record.get("sampled") is True
    end = _claim(at_end | {"status": "limit"} if whole or is_sampled else at_end, problem)
    points = []
    for point in _objects(record, "points"):
        answer = _answer(Status.STATIONARY, point, problem)
        if answer.multipliers is None:
            raise InputError("a point of the sweep has no multipliers")
        points.append(Breakpoint(**vars(answer), t=_number("t", point.get("t"))))
    ends = (_number(key, record.get(key)) for key in ("from", "to"))
    vary = None if record.get("vary") is None else str(record["vary"])
    ended = end.status in (Status.RAY, Status.INFEASIBLE)
    return SweepClaim(
        Status.STATIONARY if whole else end.status,
        next(ends),
        next(ends),
        vary,
        tuple(points),
        _has_text(record["from"]),
        _number("beyond", record.get("beyond")) if ended else None,
        end if ended else None,
        tuple(_gap(gap, problem) for gap in _objects(record, "gaps")),
        end.is_promised,
        end.names,
        max(int(_number("steps", record.get("steps"))), 1) if is_sampled else 0,
    )


def _gap(record: dict[str, Any], problem: Problem) -> Gap:
    if (certificate := _weights(record, "certificate", problem)) is None:
        raise InputError("a gap has no certificate")
    first, last = (_number(key, record.get(key)) for key in ("from", "to"))
    given = record.get("direction")
    direction = None if given is None else _vector("direction", given, len(problem.c))
    return Gap(first, last, certificate, direction)


def _answer(status: Status, record: dict[str, Any], problem: Problem) -> Answer:
    """Returns those numbers of a saved answer that go with its status."""
    n, defined = len(problem.c), _mapping(record, "defined") or {}
    if status == Status.STATIONARY:
        return Answer(
            x=_vector("x", record.get("x"), n),
            multipliers=_weights(record, "multipliers", problem),
            objective=_optional_number("objective", record.get("objective")),
            strategies=_players(record, "strategies"),
            payoffs=_players(record, "payoffs"),
            radius=_vector("radius", record["radius"], n) if "radius" in record else None,
            defined={name: _number(name, v) for name, v in defined.items() if v is not None},
        )
    if status == Status.RAY:
        ray = _mapping(record, "ray") or {}
        parts = (_vector(f"ray.{key}", ray.get(key), n) for key in ("point", "direction"))
        return Answer(ray=Ray(*parts), certificate=_weights(record, "certificate", problem))
    if status == Status.INFEASIBLE:
        if (certificate := _weights(record, "certificate", problem)) is None:
            raise InputError("certificate is missing")
        return Answer(certificate=certificate)
    if status == Status.LIMIT and (last := _mapping(record, "last_iterate")):
        return Answer(last_iterate=LastIterate(_vector("last_iterate.x", last.get("x"), n), 0))
    return Answer()


def _mapping(record: dict[str, Any], key: str) -> dict[str, Any] | None:
    value = record.get(key)
    if not isinstance(value, dict | None):
        raise InputError(f"{key} must be an object, as --json writes it")
    return value


def _weights(record: dict[str, Any], key: str, problem: Problem) -> Multipliers | None:
    if (groups := _mapping(record, key)) is None:
        return None
    for side in ("lower", "upper") if key == "multipliers" else ():
        if isinstance(groups.get(side), list):  # An infinite multiplier is saved as null.
            groups[side] = [repr(STEEP) if value is None else value for value in groups[side]]
    sizes = (len(problem.a), len(problem.aeq), len(problem.c), len(problem.c))
    return Multipliers(
        *(
            _vector(f"{key}.{group}", groups.get(group) or np.zeros(size), size, "constraint")
            for group, size in zip(GROUPS, sizes, strict=True)
        )
    )


def _players(record: dict[str, Any], key: str) -> Players | None:
    if (both := _mapping(record, key)) is None:
        return None
    return Players(*(_vector(f"{key}.{who}", both.get(who)) for who in ("row", "column")))


def _vector(key: str, value: object, length: int | None = None, each: str = "variable") -> Array:
    if isinstance(value, str):
        value = [value]
    if isinstance(value, list):
        value = Numbers.from_exact(np.array([_number(key, v) for v in value], dtype=object))
    return np.asarray(shapes.vector(key, value, length, each).exact())


def _optional_number(key: str, value: object) -> Any:
    return None if value is None else _number(key, value)


def _number(key: str, value: object) -> Any:
    if not isinstance(value, str):
        raise InputError(f"{key} must hold numbers, not {quoted(json.dumps(value))}")
    try:
        return parse_number(value, any_size=True)
    except InputError as error:
        raise InputError(f"{key}: {error.cause}") from None


def _has_text(value: object) -> bool:
    if isinstance(value, dict):
        value = list(value.values())
    return any(map(_has_text, value)) if isinstance(value, list) else type(value) is str
