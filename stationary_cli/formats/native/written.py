"""A file of expressions that has been read, and can be evaluated again with other numbers."""

import re
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...expressions.graph import Graph, is_constant
from ...expressions.scope import Scope
from ...expressions.tokens import plain_name
from ...inputs.numbers import Numbers
from ...model.definition import RATES, Definition
from ...model.formulas import Formulas
from ...model.names import Names
from ...numerics.arithmetic import Scalar
from .. import keys
from ..source import Source
from .assembling import Assembler
from .declaring import declared_by_use, variables_line
from .entries import all_texts
from .naming import IndexedNaming, Naming
from .reading import FormulaReader
from .yaml_tree import Node

_FORMS = ("F", "equations", "minimize", "maximize")
_KINDS = {"F": ("avi", "lcp"), "equations": ("avi",)}
_IN_MATRICES = ("C", "c", "M", "q", "row", "sense", "constant")


class WrittenFile:
    """The keys of a file that hold expressions, beside its other `fields`. It is the problem's
    `Written`, which says what each method does."""

    def __init__(self, fields: dict[str, Any], nodes: dict[str, Node], source: Source) -> None:
        self._fields, self._nodes, self._source = dict(fields), nodes, source
        self._form, self._data = self._chosen_form(), None
        if nodes.keys() & {"sets", "data"}:
            from .sets_and_data import SetsAndData

            self._data = SetsAndData(nodes, source)
        self._declared = self._variables()
        self._turned: Sequence[bool] = ()
        self._constants: set[str] = set()
        self.numbers: Mapping[str, Scalar] = {}

    def _chosen_form(self) -> str:
        """Returns the key that says what F is: F itself, which may go with equations; an objective;
        subject_to alone, for which F is zero; or "" if the matrices do."""
        forms = [key for key in _FORMS if key in self._nodes]
        forms = ["F"] if forms == ["F", "equations"] else forms
        rivals = [*forms, *(key for key in _IN_MATRICES if key in self._fields)]
        if forms and len(rivals) > 1:
            cause = f"{forms[0]} stands in place of {rivals[1]}; give either, not both"
            if "equations" in forms:
                cause = "equations do not go with an objective; put linear ones under subject_to"
            raise InputError(cause, rivals[1])
        kind = self._fields.get("kind", "").lower()
        if forms and kind not in ("", "nonlinear", *_KINDS.get(forms[0], ("qp", "lp"))):
            raise InputError(
                f"{forms[0]} does not go with kind: {kind}; leave the kind out", "kind"
            )
        is_alone = not rivals and not kind and "subject_to" in self._nodes
        return "subject_to" if is_alone else "".join(forms)

    def _variables(self) -> list[str]:
        """Returns the variables as they are listed, as they are used, or as the matrices have
        them. With sets, one may stand for a whole family."""
        fields, form = self._fields, self._form
        if not fields.get("variables") and form not in ("", "F", "subject_to") and not self._data:
            has_tables = any(isinstance(v, Numbers) and v.floats.size > 1 for v in fields.values())
            fields["variables"] = declared_by_use(self._nodes, has_tables, self._source)
        if labels := fields.get("variables"):
            return list(labels)
        if form:
            line = "variables: [x, y]" if form != "subject_to" else variables_line([], self._nodes)
            line = "variables: [x, y[SET]]" if self._data else line
            raise InputError(f"{form} needs a line such as {line}", form)
        plain = keys.build(fields)
        return list(plain.variables) or Names(plain).variables

    def formulas(self, parameters: Sequence[str] = (), keeps_constants: bool = False) -> Formulas:
        source = replace(self._source, warnings=[])
        return self._reader(source, len(parameters), keeps_constants).formulas(parameters)

    def _reader(self, source: Source, parameters: int, keeps_constants: bool) -> FormulaReader:
        graph = Graph(0, keeps_constants)
        scope = self._data.scope(source.defined, source) if self._data else Scope()
        naming = (IndexedNaming if self._data else Naming)(self._nodes, scope, graph)
        naming.declare(self._declared, source)
        graph.variables = len(naming.labels) + parameters
        return FormulaReader(self._nodes, source, naming, self._turned)

    def definition(self) -> Definition:
        """Evaluates the file with its numbers as they stand, and returns its problem."""
        self._turned = ()
        reader = self._reader(self._source, 0, False)
        try:
            found = reader.formulas(())
        except InputError as error:
            raise self._with_remedy(error) from None
        self._turned, self.numbers = reader.turned, found.numbers
        self._constants = {plain_name(name) for name, t in found.defined.items() if is_constant(t)}
        return replace(self._assembled(self._fields, found), written=self, original=self)

    def _with_remedy(self, error: InputError) -> InputError:
        """Gives the whole line to paste, for a variable that only the constraints mention."""
        if "unknown name" not in error.cause or self._data or "variables" in self._source.places:
            return error
        line = variables_line(self._declared, self._nodes)
        if line == variables_line(self._declared, {}):
            return error
        cause = f"{error.cause}. For a variable that only constraints mention, add the line {line}"
        return InputError(cause, error.key, error.place)

    @property
    def has_equations_under_F(self) -> bool:
        texts = all_texts(self._nodes["F"]) if "F" in self._nodes else ()
        return any(re.search(r"(?<![<>])=(?![<>])", text) for text in texts)

    def _assembled(self, fields: dict[str, Any], found: Formulas) -> Definition:
        named = {"variables": found.labels} if self._data else {}
        return Assembler(fields | named, found, self._form, self._nodes).definition()

    def has_number(self, name: str) -> bool:
        return plain_name(name) in self._constants or bool(self._data and self._data.has(name))

    def with_values(self, changes: Mapping[str, str]) -> tuple[Definition, list[str]]:
        other = copy(self)
        other._source = replace(
            self._source, warnings=[], defined={**self._source.defined, **changes}
        )
        with other._source.located():
            definition = other.definition()
        return definition, [w for w in other._source.warnings if w not in self._source.warnings]

    def in_parameter(self, name: str) -> Definition | None:
        if plain_name(name) not in self._constants:
            return None
        still = {key: value for key, value in self._fields.items() if key not in RATES.values()}
        try:
            return self._assembled(still, self.formulas([name]))
        except InputError:  # The same file was valid with the number in the parameter's place.
            return None
