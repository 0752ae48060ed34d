"""Finds the linear constraints that others imply, by elimination in fractions."""

from collections.abc import Container, Mapping
from heapq import heapify, heappop, heappush

from ..expressions.graph import ONE, Terms, add_to, is_constant, times
from ..numerics.arithmetic import fraction
from ..numerics.budget import checkpoint


def implied_rows(
    firm: Mapping[int, Terms], loose: Mapping[int, Terms], variables: Container[int]
) -> list[int]:
    """Returns the `firm` rows that are zero where the earlier ones are, and the `loose` rows that
    are at most zero where all the firm ones are zero."""
    pivots: dict[int, tuple[int, Terms]] = {}

    def reduced(row: Terms) -> Terms:
        row, waiting = dict(row), [(pivots[key][0], key) for key in row if key in pivots]
        heapify(waiting)
        while waiting:
            if (key := heappop(waiting)[1]) in row:
                checkpoint(3 * len(other := pivots[key][1]))
                for new in (other.keys() - row.keys()) & pivots.keys():
                    heappush(waiting, (pivots[new][0], new))
                add_to(row, other, -row[key])
        return row

    found = []
    for i, row in firm.items():
        if not (rest := reduced(row)):
            found.append(i)
        elif (key := next((key for key in rest if key in variables), None)) is not None:
            pivots[key] = len(pivots), times(rest, fraction(1, rest[key]))
    rests = ((i, reduced(row)) for i, row in loose.items())
    return found + [i for i, rest in rests if is_constant(rest) and rest.get(ONE, 0) <= 0]
