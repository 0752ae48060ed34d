"""What `check` found, on the terminal and in JSON."""

import math

from rich.text import Text

from ..model.names import Names
from ..model.problem import Problem
from ..proof.verdict import Condition
from ..questions.check import Judgement
from ..results.result import Answer, Status
from .page import Lines, Page, Row
from .record import Record, answer_fields, plain, status_record

_MOST_MISSES = 30


def judgement_view(page: Page, problem: Problem, judgement: Judgement) -> Lines:
    """Yields the report of `check`: the verdict, and a line for each condition."""
    if judgement.proved:
        yield Text(f"Accepted: {judgement.status}", "bold green")
    else:
        yield Text("Rejected" if judgement.status == Status.FAILED else "Left open", "bold red")
    yield from page.paragraph(judgement.message)
    if not judgement.conditions:
        return
    yield Text()
    for condition in judgement.conditions:
        text = condition.name
        if not condition.holds and condition.violation:
            text += f": off by {page.number(condition.violation)}"
            text += f" at {_where(problem, condition)}" * bool(condition.group)
        lead, style = ("holds  ", "") if condition.holds else ("FAILS  ", "red")
        yield from page.paragraph(text, style, lead)
    if misses := judgement.misses:
        rows: list[Row] = [
            [miss.name, *(page.number(v, 7) for v in (miss.left, miss.right)), f"{miss.share:.1e}"]
            for miss in misses[:_MOST_MISSES]
        ]
        yield Text()
        yield from page.table(["what misses", "left side", "right side", "share"], rows, "ln")
        if len(misses) > len(rows):
            yield from page.paragraph(f"… and {len(misses) - len(rows):,} more, in --json.", "dim")
    yield Text()
    how = (
        f"to a relative tolerance of {judgement.tolerance:g}" if judgement.tolerance else "exactly"
    )
    yield from page.paragraph(f"Checked {how}.")


def judgement_record(file: str, problem: Problem, judgement: Judgement) -> Record:
    """Returns the JSON object of `check`."""
    conditions = [
        {
            "condition": condition.name,
            "holds": condition.holds,
            "violation": condition.violation if math.isfinite(condition.violation) else None,
            "where": _where(problem, condition),
        }
        for condition in judgement.conditions
    ]
    record = status_record(file, judgement.status, judgement.message)
    record |= {"accepted": judgement.proved, "tolerance": judgement.tolerance}
    if judgement.misses:
        record["misses"] = [
            {"name": miss.name} | plain({"left": miss.left, "right": miss.right}, False)
            for miss in judgement.misses
        ]
    return record | {"conditions": conditions} | answer_fields(judgement.answer or Answer(), False)


def _where(problem: Problem, condition: Condition) -> str | None:
    return Names(problem).row(condition.group, condition.index) if condition.group else None
