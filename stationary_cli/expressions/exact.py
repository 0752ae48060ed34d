"""The values of expressions in fractions, as far as they are rational."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from ..errors import InputError
from ..numerics.arithmetic import Scalar
from ..numerics.budget import checkpoint
from .graph import ONE, Graph, Terms, constant, is_constant
from .operators import SHARED


def exact_values(graph: Graph, roots: Sequence[Terms], point: Mapping[int, Scalar]) -> list[Scalar]:
    """Returns each expression's value at an exact point, or None if it needs floats or has none."""
    known, scratch = {ONE: 1, **point}, Graph(0, keeps_constants=True)
    rules: dict[str, Callable[..., Terms]] = {
        "*": scratch.product,
        "/": scratch.quotient,
        "^": scratch.power,
        SHARED: dict,
    }

    def total(terms: Terms) -> Scalar:
        checkpoint(3 * len(terms))
        return sum(weight * known[key] for key, weight in terms.items())

    for key in graph.reached(roots):
        name, operands, _ = graph[key]
        with suppress(KeyError, InputError):
            given = [constant(total(terms)) for terms in operands]
            value = rules[name](*given) if name in rules else scratch.function(name, *given)
            if is_constant(value):
                known[key] = value.get(ONE, 0)
    return [total(terms) if terms.keys() <= known.keys() else None for terms in roots]
