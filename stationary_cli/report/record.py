"""Results as JSON."""

import json
import math
from dataclasses import asdict, fields, is_dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..model.problem import Problem, kind_of
from ..numerics.arithmetic import Scalar, is_exact, to_float
from ..results.result import ANSWER_VERSION, AllPoints, Answer, Result, Status
from ..solving.trace import Iterate, Snapshot, Trace

if TYPE_CHECKING:
    from ..results.sweep import Gap, Sweep

Record = dict[str, Any]


def json_line(record: Record) -> str:
    return json.dumps(record, allow_nan=False)


def status_record(file: str, status: Status, message: str) -> Record:
    return {"version": ANSWER_VERSION, "file": file, "status": status.value, "message": message}


def result_record(file: str, problem: Problem, result: Result, fractions: bool) -> Record:
    """Returns the JSON object of a result. With `fractions`, its exact numbers are texts such as
    "5/2".
    """
    record = status_record(file, result.status, result.message)
    record |= {
        "kind": kind_of(problem).name,
        "arithmetic": result.arithmetic,
        "pivot_count": result.pivot_count,
        "seconds": round(result.seconds, 6),
        "residual": result.residual,
        "exists": result.exists,
        "method": result.method,
        "close_call": result.close_call,
    }
    record |= answer_fields(result.exact or result, fractions)
    if result.backward_error is not None:
        record["backward_error"] = result.backward_error
    if result.newton_steps is not None:
        record["newton_steps"] = result.newton_steps
    if isinstance(result, AllPoints):
        points = [answer_fields(p, fractions) for p in result.exact_points or result.points]
        record |= {"points": points, "complete": result.complete, "continuum": result.continuum}
    optional = {
        "optimality": result.optimality,
        "search": result.search and asdict(result.search),
        "unverified_x": result.unverified_x is not None and plain(result.unverified_x, False),
        "downhill": result.downhill is not None and plain(result.downhill, False),
    }
    return record | {key: value for key, value in optional.items() if value} | _labels(problem)


def _labels(problem: Problem) -> Record:
    keys = ("name", "variables", "constraints")
    return {key: getattr(problem, key) for key in keys if getattr(problem, key)}


def sweep_record(file: str, problem: Problem, sweep: "Sweep", fractions: bool) -> Record:
    """Returns the JSON object of a sweep, with the evidence for its early end if it has one."""
    record = status_record(file, sweep.status, sweep.message)
    if sweep.end:
        record = result_record(file, problem, sweep.end, fractions) | record
        record.pop("defined", None)  # They move with t.
        record["beyond"] = plain(sweep.beyond, fractions)
    if sweep.backward_error is not None:
        record["backward_error"] = max(sweep.backward_error, record.get("backward_error", 0))
    points = [
        {"t": plain(point.t, fractions), **answer_fields(point, fractions), "change": point.change}
        for point in sweep.exact_points or sweep.points
    ]
    if sweep.sampled:
        unsolved = [vars(u) | {"t": plain(u.t, fractions)} for u in sweep.unsolved]
        record |= {"sampled": True, "steps": len(points) + len(unsolved) - 1, "unsolved": unsolved}
    return (
        record
        | _labels(problem)
        | {
            "kind": kind_of(problem).name,
            "arithmetic": sweep.arithmetic,
            "pivot_count": sweep.pivot_count,
            "seconds": round(sweep.seconds, 6),
            "residual": sweep.residual,
            "from": plain(sweep.first, fractions),
            "to": plain(sweep.last, fractions),
            "vary": sweep.vary,
            "points": points,
            "gaps": [_gap(gap, fractions) for gap in sweep.exact_gaps or sweep.gaps],
            "close_call": sweep.close_call or bool(sweep.end and sweep.end.close_call),
        }
    )


def _gap(gap: "Gap", fractions: bool) -> Record:
    parts = {
        "from": gap.first,
        "to": gap.last,
        "certificate": gap.certificate,
        "direction": gap.direction,
    }
    return {key: plain(part, fractions) for key, part in parts.items() if part is not None}


def trace_fields(trace: Trace, fractions: bool) -> Record:
    """Returns the fields that `trace --json` adds to those of the result."""
    if not trace.started:
        return {"pivots": [], "iterates": [], "direction": None}

    def iterate(point: Iterate) -> Record:
        parts = plain(point, fractions)
        return {"lambda" if key == "lam" else key: value for key, value in parts.items()}

    def tableau(k: int, snapshot: Snapshot) -> Record:
        return {"k": k, "basic": snapshot.basic, "matrix": plain(snapshot.matrix, fractions)}

    record = {
        **{key: plain(getattr(trace, key), fractions) for key in ("x0", "B", "b")},
        "beta": trace.beta,
        "pivots": [vars(p) | {"theta": plain(p.theta, fractions)} for p in trace.pivots],
        "iterates": [iterate(point) for point in trace.iterates],
        "direction": trace.direction and iterate(trace.direction),
        "stationary_at": trace.stationary_at,
    }
    if trace.snapshots:
        record["tableaus"] = [tableau(*item) for item in trace.snapshots.items()]
    return record


def answer_fields(answer: Answer, fractions: bool) -> Record:
    parts = ((field.name, getattr(answer, field.name)) for field in fields(Answer))
    record = {name: plain(part, fractions) for name, part in parts if part is not None}
    return {name: part for name, part in record.items() if part != {}}


def plain(value: Any, fractions: bool) -> Any:
    if is_dataclass(value) or isinstance(value, dict):
        parts = value if isinstance(value, dict) else vars(value)
        return {key: plain(part, fractions) for key, part in parts.items()}
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, list):
        return [plain(item, fractions) for item in value]
    if not isinstance(value, np.ndarray):
        return _number(value, fractions)
    if not is_exact(value) and np.isfinite(value).all():
        return (value + 0.0).tolist()  # Adding 0 turns -0 into 0.
    return [plain(entry, fractions) for entry in value]


def _number(value: Scalar, fractions: bool) -> str | float | int | None:
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    if fractions:
        return str(value)
    rounded = to_float(value)
    return round(value) if value.denominator == 1 or math.isinf(rounded) else rounded
