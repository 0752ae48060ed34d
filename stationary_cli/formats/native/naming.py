"""Gives a file's names their meaning: its variables, with or without indices, and its keys."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache

from ...errors import InputError, nearest, quoted
from ...expressions.entries import as_label, entry_name, index_text, split_entry
from ...expressions.evaluation import Evaluator
from ...expressions.graph import Graph
from ...expressions.parser import Parser
from ...expressions.scope import Family, Indices, Scope, Value
from ...expressions.syntax import Key, Loop, Statement
from ...expressions.tokens import plain_name
from ...inputs.limits import check_expansion
from ...inputs.numbers import parse_number
from ..source import Source
from .entries import all_texts, entries_of, text_of
from .words import is_name, misread_labels, words_for
from .yaml_tree import Node


class Naming:
    """The names of a file without sets, in which x[i] is a plain name."""

    def __init__(self, nodes: Mapping[str, Node], scope: Scope, graph: Graph) -> None:
        self._nodes, self._scope, self._graph = nodes, scope, graph
        self.definitions = dict(entries_of("define", nodes["define"])) if "define" in nodes else {}
        self.data, self.set_data = [*scope.names, *scope.families], set[str]()
        self.labels: list[str] = []
        self._columns: dict[str, int] = {}
        self._known = set(self.data)
        self.parser = Parser(parse_number, self._known)
        self.evaluator = self.fresh_evaluator()

    def fresh_evaluator(self) -> Evaluator:
        return Evaluator(self._graph, self._scope, check_expansion)

    def declare(self, declared: Sequence[str], source: Source) -> None:
        """Makes these the variables."""
        self.labels, words = list(declared), words_for(declared)
        spellings = (map(plain_name, declared), words)
        self._columns = {name: j for names in spellings for j, name in enumerate(names)}
        self._scope.names |= {name: {j: 1} for name, j in self._columns.items() if is_name(name)}
        self._scope.later = {*map(plain_name, self.definitions)}
        self._known |= {*self._scope.names, *self._scope.later}
        if self._nodes.keys() & {"F", "equations", "minimize", "maximize", "subject_to"}:
            written = (text for node in self._nodes.values() for text in all_texts(node))
            self.parser.misread = misread_labels(declared, words, written, [*self.definitions])

    def spelling(self, name: str) -> str:
        """Returns the one spelling of a name that may be typed in several."""
        return plain_name(name)

    def key(self, text: str, is_free: bool = False) -> Key:
        """Parses the key of an entry. That of a constraint `is_free` to be any text."""
        return Key(text, text)

    def label(self, key: Key, at: Indices) -> str:
        return entry_name(key.name, at)

    def define(self, key: Key, at: Indices, value: Value) -> None:
        name = plain_name(key.name)
        if name in self._scope.names or name in self._scope.families:
            raise InputError(f"{quoted(name)} is {self._role(name)} already")
        if not is_name(key.name):
            raise InputError(f"{quoted(name)} is no word of letters, digits and _")
        self._scope.names[name] = value

    def _role(self, name: str) -> str:
        is_variable = name in self._columns or self._scope.families.get(name, Family(())).columns
        return "a variable" if is_variable else "a datum" if name in self.data else "defined"

    def key_of_variables(self, text: str) -> Key:
        """Parses the key of an entry under F, lower, upper or start."""
        if plain_name(text) not in self._columns:
            near = nearest(text, [*self._columns, *self._scope.families])
            remedy = near or "it is not among the variables"
            raise InputError(f"unknown variable {quoted(text)}; {remedy}")
        return Key(text, f"#{self._columns[plain_name(text)]}")

    def columns(self, key: Key, statement: Statement | None) -> Iterator[tuple[int, list[Value]]]:
        """Yields the index of each variable of such a key, with the statement's sides for it."""
        for _, sides in self.evaluator.rows(Key("", ""), statement):
            yield int(key.name[1:]), sides


class IndexedNaming(Naming):
    """The names of a file with sets."""

    def __init__(self, nodes: Mapping[str, Node], scope: Scope, graph: Graph) -> None:
        from ...expressions.set_parser import SetParser

        super().__init__(nodes, scope, graph)
        self.parser = self._keys = SetParser(parse_number, self._known, scope.sets, scope.labels)

    def declare(self, declared: Sequence[str], source: Source) -> None:
        scope, text_of_index = self._scope, cache(index_text)
        self.set_data = {name for name in source.defined if split_entry(name)[0] in self.data}
        scope.later = {text.partition("[")[0].strip() for text in self.definitions}
        self._known |= scope.later
        evaluator = self._with_numbers(source)
        for text in declared:
            try:
                key = self.key(text)
                if key.name in self.data or not key.name.isidentifier():
                    raise InputError(
                        "it is a datum already" if key.name in self.data else "it is no word"
                    )
                family = self._family(key) if key.indices else None
                for at, _ in evaluator.rows(key, None):
                    if at in family.columns if family else key.name in scope.names:
                        raise InputError(f"{self.label(key, at)} is declared twice")
                    if family:
                        family.columns[at] = len(self.labels)
                        self.labels.append(f"{key.name}[{', '.join(map(text_of_index, at))}]")
                    else:
                        self._columns[text], scope.names[text] = (
                            len(self.labels),
                            {len(self.labels): 1},
                        )
                        self.labels.append(text)
            except InputError as error:
                raise InputError(f"the variable {text}: {error.cause}", "variables") from None
            self._known.add(key.name)

    def _with_numbers(self, source: Source) -> Evaluator:
        """Returns an evaluator that knows the defined numbers, which a condition may use."""
        scope = Scope(self._scope.sets, dict(self._scope.names), self._scope.families)
        evaluator = Evaluator(Graph(0), scope, check_expansion)
        for name, node in self.definitions.items():
            with suppress(InputError):  # It may need the variables, and has its turn later.
                statement = self.parser.expression(source.defined.get(name) or text_of(node))
                if name.isidentifier():
                    ((_, (scope.names[name],)),) = evaluator.rows(Key("", ""), statement)
        return evaluator

    def _family(self, key: Key) -> Family:
        """Returns the family that a key adds to, which is made if this is its first key."""
        if key.name in self._scope.names or key.name in self.data:
            raise InputError(f"{quoted(key.name)} is {self._role(key.name)} already")
        of_index = {loop.name: loop.members for loop in key.loops}
        sets = tuple(
            of_index.get(tree.value, "") if tree.kind == "name" else "" for tree in key.indices
        )
        self._scope.families.setdefault(key.name, Family(sets))
        return self._scope.family(key.name, len(sets))

    def spelling(self, name: str) -> str:
        head, labels = split_entry(name.strip())
        return entry_name(head, (as_label(label.strip("'")) for label in labels))

    def key(self, text: str, is_free: bool = False) -> Key:
        return Key(text, text) if is_free and " in " not in text else self._keys.key(text)

    def define(self, key: Key, at: Indices, value: Value) -> None:
        if not at:
            super().define(key, at, value)
            return
        family = self._family(key)
        if at in family.columns or at in family.values:
            role = "a variable" if at in family.columns else "defined"
            raise InputError(f"{self.label(key, at)} is {role} already")
        family.values[at] = value

    def key_of_variables(self, text: str) -> Key:
        key = self.key(text)
        if not (family := self._scope.families.get(key.name)) or not family.columns:
            return super().key_of_variables(text)
        if key.indices:
            self._scope.family(key.name, len(key.indices))
            return key
        return key._replace(loops=(Loop("", "", (0, 0)),))  # The name alone means all its entries.

    def columns(self, key: Key, statement: Statement | None) -> Iterator[tuple[int, list[Value]]]:
        if key.name.startswith("#"):
            yield from super().columns(key, statement)
            return
        family = self._scope.families[key.name]
        if not key.indices:
            ((_, sides),) = self.evaluator.rows(Key("", ""), statement)
            yield from ((j, sides) for j in family.columns.values())
            return
        for at, sides in self.evaluator.rows(key, statement):
            if at not in family.columns:
                self._scope.entry(key.name, at)
                raise InputError(f"{self.label(key, at)} is not a variable")
            yield family.columns[at], sides
