"""Runs indices over their sets, as far as conditions allow."""

import operator
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..errors import InputError, nearest, quoted
from .entries import entry_name
from .scope import Indices, Scope, Value
from .syntax import Label, Located, Loop, Tree

Compiled = Any
"""A `Value`, or a function that returns the one at the present indices."""
Steps = Callable[[], Iterator[None]]
"""Yields once for each value of some indices, which it sets."""
Fault = Callable[[str, tuple[int, int]], Located]

_RELATIONS = {
    **{"=": operator.eq, "!=": operator.ne, "<": operator.lt},
    **{"<=": operator.le, ">": operator.gt, ">=": operator.ge},
}


def getter(compiled: Compiled) -> Callable[[], Any]:
    return compiled if callable(compiled) else lambda: compiled


@dataclass(slots=True)
class _Index:
    members: str
    label: Label = ""

    def value(self) -> Label:
        return self.label


class Loops:
    """The indices that are bound at the part of a statement that is being compiled."""

    def __init__(
        self,
        scope: Scope,
        compile: Callable[[Tree], Compiled],
        check_count: Callable[[float], object],
    ) -> None:
        self._scope, self._compile, self._check_count = scope, compile, check_count
        self.indices: dict[str, _Index] = {}
        self._repeats, self._count = 1.0, 0.0

    @contextmanager
    def bound(self, loops: Sequence[Loop], fault: Fault) -> Iterator[Steps]:
        """Binds the indices of some loops within the block, and counts their steps."""
        outer, repeats = self.indices, self._repeats
        self.indices, levels = dict(outer), []
        try:
            for loop in loops:
                levels.append(self._level(loop, fault))
            yield partial(_nested, levels)
        finally:
            self.indices, self._repeats = outer, repeats

    def _level(self, loop: Loop, fault: Fault) -> Steps:
        """Returns the steps of one loop. A condition such as from[r] == k is looked up in an index
        and not tested for every r, so that a network takes linear time."""
        try:
            members = self._scope.members(loop.members)
            if loop.name in self.indices or loop.name in self._scope.names:
                raise InputError(f"{quoted(loop.name)} is in use already; rename this index")
        except InputError as error:
            raise fault(error.cause, loop.place) from None
        index = self.indices[loop.name] = _Index(loop.members)
        tests = [self._test(condition, fault) for condition in loop.conditions]
        wanted, groups = getter(None), {None: [*members]}
        if sides := self._lookup(loop):
            own, wanted = (getter(self.index(side, "", fault)) for side in sides)
            groups, tests = defaultdict(list), tests[1:]
            for index.label in members:
                groups[own()].append(index.label)
        self._repeats *= max(1, len(members) / max(1, len(groups)))
        self._count += self._repeats
        try:
            self._check_count(self._count)
        except InputError as error:
            raise fault(error.cause, loop.place) from None

        def steps() -> Iterator[None]:
            for index.label in groups.get(wanted(), ()):
                if not tests or all(test() for test in tests):
                    yield

        return steps

    def _lookup(self, loop: Loop) -> tuple[Tree, ...]:
        """Returns the sides of a first condition that is an equality: the one that holds only the
        loop's own index, and then the one that does not hold it."""
        if not loop.conditions or (first := loop.conditions[0])[::2] != ("compare", "="):
            return ()
        for own, other in (first.parts, first.parts[::-1]):
            is_own = self.indices.keys() & set(own.names()) == {loop.name}
            if is_own and loop.name not in other.names():
                return own, other
        return ()

    def index(self, tree: Tree, members: str, fault: Fault, is_new: bool = False) -> Compiled:
        """Compiles an index, or a side of a comparison. There a bare word may be a label, and in a
        key that `is_new`, even one that no set has."""
        scope, word = self._scope, tree.value
        if tree.kind == "name" and word not in self.indices:
            if word in scope.sets.get(members, ()) or (word not in scope.names and self._has(word)):
                return word
            if word not in scope.names and is_new and len(word) > 1:
                return word
            if word not in scope.names:
                near = nearest(word, map(str, scope.sets.get(members, scope.labels)))
                remedy = near or f"bind it, as in NAME[{word} in SET] or sum(... for {word} in SET)"
                cause = f"{quoted(word)} is neither an index here nor a label; {remedy}"
                raise fault(cause, tree.place)
        compiled, error = (
            self._compile(tree),
            fault("this may not depend on the variables", tree.place),
        )
        if tree.kind == "name" and callable(compiled):
            return compiled

        get = getter(compiled)

        def constant() -> Value:
            if isinstance(value := get(), dict):
                raise error
            return value

        return constant if callable(compiled) else constant()

    def _has(self, label: Label) -> bool:
        """Whether a set or a datum has this label."""
        families = self._scope.families.values()
        return label in self._scope.labels or any(label in f.values.values() for f in families)

    def tuple_of(self, trees: Sequence[Tree], indices: list[Compiled]) -> Callable[[], Indices]:
        """Returns a function that gives all the indices of an entry, quickly for the usual ones."""
        match [self.indices.get(tree.value) if tree.kind == "name" else None for tree in trees]:
            case [_Index() as only]:
                return lambda: (only.label,)
            case [_Index() as first, _Index() as second]:
                return lambda: (first.label, second.label)
        getters = [*map(getter, indices)]
        return lambda: tuple([get() for get in getters])

    def _set_of(self, tree: Tree) -> str:
        return (
            self.indices[tree.value].members
            if tree.kind == "name" and tree.value in self.indices
            else ""
        )

    def refuse_other_sets(self, entry: Tree) -> None:
        """Raises if an index stands in the place of another, which their labels need not show."""
        sets = self._scope.families[entry.value].sets
        for tree, wanted in zip(entry.parts, sets, strict=True):
            if wanted and (given := self._set_of(tree)) and given != wanted and given in sets:
                raise InputError(
                    f"{tree.value} runs over {given}, but stands in the place of {wanted} in "
                    f"{self._scope.declaration(entry.value)}"
                )

    def _test(self, tree: Tree, fault: Fault) -> Callable[[], bool]:
        """Compiles a condition."""
        if tree.kind in ("and", "or", "not"):
            tests, join = (
                [self._test(p, fault) for p in tree.parts],
                all if tree.kind == "and" else any,
            )
            return lambda: join(test() for test in tests) != (tree.kind == "not")
        sides = [self.index(part, "", fault) for part in tree.parts]
        if tree.kind == "in":
            return lambda: getter(sides[0])() in self._scope.sets[tree.value]
        for part, side, other in zip(tree.parts, sides, tree.parts[::-1], strict=True):
            if isinstance(side, str) and not self._has(side):
                raise fault(f"no set and no datum has the label {quoted(side)}", part.place)
            if part.kind == "entry" and self._set_of(other) and tree.value in ("=", "!="):
                self._refuse_strangers(part, self._set_of(other), fault)
        left, right = map(getter, sides)
        relation, order = (
            _RELATIONS[tree.value],
            self._scope.sets.get(max(map(self._set_of, tree.parts)), {}),
        )
        error = fault("only numbers, and the labels of one set, have an order", tree.place)

        def holds() -> bool:
            one, other = left(), right()
            if tree.value not in ("=", "!=") and (isinstance(one, str) or isinstance(other, str)):
                if one not in order or other not in order:
                    raise error
                one, other = order[one], order[other]
            return bool(relation(one, other))

        return holds

    def _refuse_strangers(self, datum: Tree, members: str, fault: Fault) -> None:
        """Raises unless some set has all the values of a datum that is compared with an index. A
        misspelt end of an arc would otherwise drop out of every sum."""
        sets, family = self._scope.sets, self._scope.families[datum.value]
        values = {value for value in family.values.values() if not isinstance(value, dict)}
        own = sets[members].keys()
        if family.origin and not any(values <= s.keys() >= own for s in sets.values()):
            at, value = next(item for item in family.values.items() if item[1] not in own)
            near = nearest(str(value), map(str, own)) or "if that is meant, add a set with both"
            cause = f"{entry_name(datum.value, at)} is {quoted(value)} in {family.origin}"
            raise fault(f"{cause}, which is not in {members}; {near}", datum.place)


def _nested(levels: list[Steps]) -> Iterator[None]:
    if len(levels) < 2:
        return levels[0]() if levels else iter([None])
    return (step for _ in levels[0]() for step in _nested(levels[1:]))
