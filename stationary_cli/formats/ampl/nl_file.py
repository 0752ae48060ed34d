"""The segments of a model in AMPL's format."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from ...errors import InputError, counted, quoted
from ...expressions.expansion import Polynomial, affine, polynomial
from ...expressions.graph import Graph, Terms, added, constant
from ...inputs.limits import check_sparse_size
from ...inputs.numbers import parse_number
from ...numerics.arithmetic import Scalar
from ..program import INFINITE
from ..source import Source
from ..text import cleaned_text, read_bytes, read_text
from .nl_binary import as_text
from .nl_expressions import TreeReader, whole

Interval = tuple[Scalar, Scalar]

_BOUND_WORDS = {"0": 3, "1": 2, "2": 2, "3": 1, "4": 2, "5": 3}


@dataclass
class Model:
    """A model as the file states it. Its names are empty where no .col or .row file gives them."""

    variables: list[str]
    rows: list[str]
    graph: Graph
    bounds: list[Interval] = field(default_factory=list)
    bodies: dict[int, Terms] = field(default_factory=dict)
    nonlinear: list[int] = field(default_factory=list)
    """The rows whose bodies hold nodes of the graph. All others are multiplied out."""
    sides: list[Interval] = field(default_factory=list)
    partners: dict[int, int] = field(default_factory=dict)
    """The variable of each row that is a complementarity condition."""
    named_bounds: dict[int, int] = field(default_factory=dict)
    """For those variables, the bounds that the condition names: 1 for the lower, plus 2 for the
    upper."""
    objective: Polynomial | None = None
    """None if it is neither linear nor quadratic."""
    written_objective: Terms = field(default_factory=dict)
    maximise: bool = False
    start: dict[int, Scalar] = field(default_factory=dict)

    def row_name(self, i: int) -> str:
        return f"row {quoted(self.rows[i])}" if self.rows[i] else f"row {i + 1}"


def read_model(source: Source) -> Model:
    """Returns the model in a text or binary file. JuMP writes parameters as fixed variables, so
    those are read as constants if the model would otherwise be nonlinear.
    """
    data = read_bytes(source.path)
    text = as_text(data) if re.match(rb"b[0-9 \t#]", data) else cleaned_text(data, source)
    model = _read(text, source, {})
    fixed = {j: constant(low) for j, (low, high) in enumerate(model.bounds) if low == high}
    if fixed and (model.nonlinear or model.objective is None):
        return _read(text, Source(source.path), fixed)
    return model


def _read(text: str, source: Source, fixed: dict[int, Terms]) -> Model:
    """Returns the model in a text, with these variables as constants and all linear rows multiplied
    out.
    """
    reader = _Reader(text, source, fixed)
    try:
        model = reader.model()
    except InputError as error:
        raise error.at(f"line {reader.line}") from None
    entries = model.graph.count_entries([*model.bodies.values()])
    check_sparse_size(len(model.variables), len(model.rows), entries)
    for i, body in model.bodies.items():
        # One nonlinear row settles it, so the others need not be multiplied out in vain.
        is_open = not model.nonlinear or model.graph.degree(body) <= 1
        linear = affine(model.graph, body) if is_open else None
        model.bodies[i] = model.graph.flattened(body) if linear is None else linear
        model.nonlinear += [i] * (linear is None)
    model.written_objective = reader.objective
    model.objective = polynomial(model.graph, reader.objective, 2)
    return model


class _Reader:
    """Reads the text of a file line by line. `line` is the number of the last line read."""

    def __init__(self, text: str, source: Source, fixed: dict[int, Terms]) -> None:
        self._lines, self._source, self.line = text.rstrip().split("\n"), source, 0
        self._known: dict[str, Scalar] = {}
        self._named = dict(fixed)
        self._seen: set[str] = set()
        self._entries = {"J": 0, "G": 0}
        self.objective: Terms = {}

    def _words(self, *counts: int) -> list[str]:
        if self.line == len(self._lines):
            raise InputError("the file is cut short")
        self.line += 1
        words = self._lines[self.line - 1].partition("#")[0].split()
        if len(words) not in counts and (counts or not words):
            raise InputError(f"{quoted(' '.join(words))} does not belong here")
        return words

    def _number(self, text: str) -> Scalar:
        if (value := self._known.get(text)) is None:
            if isinstance(value := parse_number(text), float):
                raise InputError(f"the coefficient {quoted(text)} is not finite")
            self._known[text] = value
        return value

    def _index(self, text: str, count: int) -> int:
        if (index := whole(text)) >= count:
            raise InputError(f"the index {index} is not below {count}, the number declared")
        return index

    def model(self) -> Model:
        """Reads the header and all segments, and checks that they agree."""
        if not self._words()[0].startswith("g"):
            raise InputError("this is no .nl file, whose first letter is g or b")
        header = [[*map(whole, self._words()), 0, 0, 0] for _ in range(9)]
        n, m, self._objectives = header[0][:3]
        check_sparse_size(n, m, header[6][0])
        if not n or max(n, m, self._objectives) > len(self._lines):
            raise InputError("the file is cut short" if n else "the model has no variables")
        self._model = model = Model(self._names("col", n), self._names("row", m), Graph(n))
        if discrete := sum(header[5]):
            last = f", such as {quoted(model.variables[-1])}" * any(header[5][:2])
            raise InputError(
                f"the model has {counted(discrete, 'integer variable')}"
                f"{last * bool(model.variables[-1])}; they are not supported, and never relaxed"
            )
        self._trees = TreeReader(lambda: self._words(1)[0], self._number, model.graph, self._named)
        while self.line < len(self._lines):
            self._segment(*self._words())
        needed = {"b", *["r"] * bool(m), *(f"C{i}" for i in range(m))}
        needed |= {f"O{i}" for i in range(self._objectives)}
        if needed - self._seen or list(self._entries.values()) != header[6][:2]:
            raise InputError("segments or entries that the header declares are missing")
        if (declared := header[1][2] + header[1][3]) > len(model.partners):
            raise InputError(
                f"the header declares {counted(declared, 'complementarity condition')}, but only "
                f"{len(model.partners):,} of the rows name their variables; write the file again"
            )
        if self._objectives > 1:
            self._source.warn("only the first objective is used")
        return model

    def _names(self, suffix: str, count: int) -> list[str]:
        path = Path(self._source.path)
        if not count or not path.name or not (path := path.with_suffix(f".{suffix}")).is_file():
            return [""] * count
        beside = Source(str(path))
        with beside.located():
            names = read_text(beside).strip("\n").split("\n")
        if not 0 <= len(names) - count <= self._objectives * (suffix == "row"):
            self._source.warn(f"{path.name} is for another model, so its names are not used")
            return [""] * count
        return names[:count]

    def _segment(self, head: str, *rest: str) -> None:
        """Reads the segment that begins with these words into the model."""
        model, letter = self._model, head[0]
        n, m = len(model.variables), len(model.rows)
        if head in self._seen and letter != "S":
            raise InputError(f"the segment {quoted(head)} is given twice")
        self._seen.add(head)
        match letter, rest:
            case "C", ():
                self._add_to_row(self._index(head[1:], m), self._trees.next())
            case "J", (count,):
                self._add_to_row(self._index(head[1:], m), self._linear(count, "J"))
            case "O", ("0" | "1" as sense,):
                terms = self._trees.next()
                if not self._index(head[1:], self._objectives):
                    self.objective, model.maximise = added([self.objective, terms]), sense == "1"
            case "G", (count,):
                terms = self._linear(count, "G")
                if not self._index(head[1:], self._objectives):
                    self.objective = added([self.objective, terms])
            case "V", (count, _) if whole(head[1:]) >= n:
                terms = added([self._linear(count, ""), self._trees.next()])
                self._named[whole(head[1:])] = model.graph.shared(terms)
            case "b", ():
                model.bounds = [self._interval(None) for _ in range(n)]
            case "r", ():
                model.sides = [self._interval(i) for i in range(m)]
            case "x", ():
                model.start = self._linear(head[1:], "")
            case "S", (_, name) if name in ("sos", "sosno"):
                raise InputError("special ordered sets are not supported")
            case ("d" | "k", ()) | ("S", (_, _)):  # Duals, column counts and suffixes: hints only.
                for _ in range(whole(rest[0] if rest else head[1:])):
                    self._words(1 if letter == "k" else 2)
            case "F" | "L", _:
                raise InputError("imported functions and logical constraints are not supported")
            case _:
                raise InputError(f"expected the start of a segment, not {quoted(head)}")

    def _add_to_row(self, i: int, terms: Terms) -> None:
        known = self._model.bodies.get(i)
        self._model.bodies[i] = added([known, terms]) if known else terms

    def _linear(self, count: str, tally: str) -> Terms:
        terms: Terms = {}
        n = len(self._model.variables)
        for _ in range(whole(count)):
            index, text = self._words(2)
            if (key := self._index(index, n)) in terms:
                raise InputError(f"the variable {index} is listed twice")
            terms[key] = self._number(text)
        if tally:
            self._entries[tally] += len(terms)
        return {key: value for key, value in terms.items() if value}

    def _interval(self, row: int | None) -> Interval:
        """Reads the two sides of a row, or with None the bounds of a variable. For a
        complementarity condition, it notes the row's variable.
        """
        kind, *rest = self._words()
        if _BOUND_WORDS.get(kind) != 1 + len(rest) or (kind == "5" and row is None):
            raise InputError(f"{quoted(' '.join([kind, *rest]))} is not a bound")
        if kind == "5" and row is not None:
            if not 0 < (j := whole(rest[1])) <= len(self._model.variables):
                raise InputError(f"there is no variable {j} for this row to be complementary to")
            self._model.partners[row], self._model.named_bounds[j - 1] = j - 1, whole(rest[0])
        values = [parse_number(text, any_size=True) for text in rest]
        low = values[0] if kind in "024" else -math.inf
        high = values[-1] if kind in "014" else math.inf
        if low >= INFINITE or high <= -INFINITE:
            raise InputError("a side is infinite, so that nothing can meet it")
        return low if low > -INFINITE else -math.inf, high if high < INFINITE else math.inf
