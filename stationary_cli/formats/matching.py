"""Gives each equation a variable, whose component of F it becomes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping

from ..expressions.graph import Terms
from ..model.equations import Partner
from ..numerics.arithmetic import Scalar, fraction

_MANY_EQUATIONS = 200  # A variable in more equations says little of which one goes with which.


def matched(
    functions: Mapping[int, Terms], equations: Mapping[int, Terms], variables: Iterable[int]
) -> dict[int, Partner]:
    """Returns an equation for each of the variables, as far as the equations go. `functions` are
    the components of the other variables.

    Any pairing has the same solutions, but one that makes the matrix skew, or its diagonal
    positive, keeps a monotone model monotone.
    """
    spare, waiting, found = dict.fromkeys(variables), dict.fromkeys(equations), {}
    for i, j, factor in _ranked(functions, equations, spare):
        if i in waiting and j in spare:
            found[j] = Partner(i, factor)
            del spare[j], waiting[i]
    for i in [*waiting][: len(spare)]:
        found[spare.popitem()[0]] = Partner(i)
    return found


def _ranked(
    functions: Mapping[int, Terms], equations: Mapping[int, Terms], spare: Mapping[int, None]
) -> Iterator[tuple[int, int, Scalar]]:
    """Returns triples of an equation, a variable and a factor on the equation, the best first.

    A variable fits an equation if it enters the functions as that equation's multiplier would.
    Failing that, it fits one in which it has the largest coefficient.
    """
    forces = {k: {j: v for j, v in terms.items() if j in spare} for k, terms in functions.items()}
    reach = Counter(j for force in forces.values() for j in force)
    ranked = []
    for i, equation in equations.items():
        pushed = [(key, v) for key, v in equation.items() if forces.get(key)]
        factors: defaultdict[int, list[Scalar]] = defaultdict(list)
        for k, value in pushed:
            for j, force in forces[k].items() if len(forces[k]) < _MANY_EQUATIONS else ():
                factors[j].append(fraction(-force, value))
        for j, found in factors.items():
            factor, agreeing = Counter(found).most_common(1)[0]
            ranked.append((agreeing / max(reach[j], len(pushed)), j in equation, i, j, factor))
        largest = max(map(abs, equation.values()), default=1)
        for key, value in equation.items():
            if key in spare:
                ranked.append((0, abs(value) == largest, i, key, 1 if value > 0 else -1))
    return (match[2:] for match in sorted(ranked, key=lambda m: m[:2], reverse=True))
