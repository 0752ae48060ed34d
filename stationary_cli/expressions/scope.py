"""What the names of a file stand for: its sets, and its variables, data and definitions."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

from ..errors import InputError, counted, nearest, quoted
from ..numerics.arithmetic import Scalar
from .entries import entry_name
from .graph import Terms
from .syntax import Label

Value = Scalar | Terms | str
"""A number, an expression or a label. An expression may be shared, so it is never changed."""
Indices = tuple[Label, ...]
Members = dict[Label, int]
"""The labels of a set, each with its position."""


@dataclass
class Family:
    """A name with indices. Some of its entries may be variables, and others may have values."""

    sets: tuple[str, ...]
    """The set of each index, or "" where none was named."""
    columns: dict[Indices, int] = field(default_factory=dict)
    values: dict[Indices, Value] = field(default_factory=dict)
    default: Value = None
    """One value for all."""
    origin: str = ""
    """The table that its data come from."""


@dataclass
class Scope:
    """`later` has the names that will be defined further down."""

    sets: dict[str, Members] = field(default_factory=dict)
    names: dict[str, Value] = field(default_factory=dict)
    families: dict[str, Family] = field(default_factory=dict)
    later: Collection[str] = ()

    @cached_property
    def labels(self) -> set[Label]:
        return {label for members in self.sets.values() for label in members}

    def members(self, name: str) -> Members:
        if name not in self.sets:
            near = nearest(name, self.sets) or "list it under sets"
            raise InputError(f"unknown set {quoted(name)}; {near}")
        return self.sets[name]

    def family(self, name: str, count: int) -> Family:
        """Returns the family of this name, which must take this many indices."""
        if (family := self.families.get(name)) and len(family.sets) == count:
            return family
        if family:
            wanted = counted(len(family.sets), "index", "indices")
            raise InputError(f"{name} takes {wanted}, as in {self.declaration(name)}")
        if name in self.later:
            raise InputError(f"{quoted(name)} is used before it is defined")
        if name in self.names:
            raise InputError(f"{quoted(name)} takes no indices")
        near = nearest(name, self.families) or "list it under variables, data or define"
        raise InputError(f"unknown name {quoted(name)}; {near}")

    def declaration(self, name: str) -> str:
        return entry_name(name, (members or "..." for members in self.families[name].sets))

    def entry(self, name: str, indices: Indices) -> Value:
        """Returns the value of an entry. Raises if there is none, since nothing is taken for 0."""
        family = self.families[name]
        if indices in family.columns:
            return {family.columns[indices]: 1}
        if indices in family.values:
            return family.values[indices]
        entry = entry_name(name, indices)
        for label, of in zip(indices, family.sets, strict=True):
            if of and label not in (members := self.sets[of]):
                remedy = "give it under define, or leave it out by a condition with if"
                if isinstance(label, str):
                    remedy = nearest(label, map(str, members)) or f"it is {self.declaration(name)}"
                cause = f"there is no {entry}, since {quoted(label)} is not in {of}"
                raise InputError(f"{cause}; {remedy}")
        if family.default is not None:
            return family.default
        if family.origin:
            raise InputError(f"{entry} is missing from {family.origin}; write 0 if you mean zero")
        raise InputError(f"there is no {entry}; it is neither a variable nor defined above")
