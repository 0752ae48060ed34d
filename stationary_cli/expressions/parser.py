"""Reads an expression or a relation from text. Nothing is ever passed to `eval`."""

import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from typing import NoReturn

from ..errors import InputError, nearest, quoted
from ..numerics.arithmetic import Scalar
from .graph import Graph, Terms, add_to, constant, is_constant, times
from .operators import FUNCTIONS
from .tokens import CALLED, NAME, RAISED, RELATIONS, WORD, tokenised

MAX_NESTING = 100
"""Of brackets, signs and powers."""

_FRACTIONS = {"½": "1/2", "¼": "1/4", "¾": "3/4"}
_LOWERED = str.maketrans(RAISED + "⁻", "0123456789-")
_ROW_NUMBER_FIRST = re.compile(r"\s*([(\[][0-9]+[)\]]|[0-9]+\.)\s+[^\s*/^<>=≤≥]")
_ROW_NUMBER_LAST = re.compile(
    r"(?:(?<=[0-9.])\s+(?=.[\w.]+.\s*$)|(?<=\w)\s\s+)([(\[][\w.-]+[)\]])\s*$"
)
_LONGEST_LABEL = 9  # In tokens.
_END = ""
_SHOWN = 25  # Characters on each side of a fault.


class Parser:
    """Reads expressions into a graph, by recursive descent.

    `names` gives the terms of each variable and of each name that is defined so far. `later` has
    the names that will be defined further down.
    """

    def __init__(self, graph: Graph, number: Callable[[str], Scalar]) -> None:
        self._graph, self._number = graph, lru_cache(maxsize=None)(number)
        self.names: dict[str, Terms] = {}
        self.later: Mapping[str, object] = {}
        self.misread: Mapping[str, str] = {}
        """Labels of variables that would be read as numbers or sums, and the words to write."""

    def number(self, text: str) -> Terms:
        """Reads an expression in which no variable belongs, so that no label can be meant."""
        misread, self.misread = self.misread, {}
        try:
            return self.expression(text)
        finally:
            self.misread = misread

    def expression(self, text: str) -> Terms:
        sides, relations = self.relation(text)
        if relations:
            self._at = next(k for k, token in enumerate(self._tokens) if token in RELATIONS)
            self._fail("a relation belongs under subject_to; here an expression is expected")
        return sides[0]

    def relation(self, text: str) -> tuple[list[Terms], list[str]]:
        """Returns the sides, and the relations between them: each "<=", ">=" or "="."""
        self._text = text
        self._found, tokens = tokenised(text)
        self._tokens = [*tokens, _END]
        self._at, self._depth = 0, 0
        self._refuse_labels()
        try:
            sides, relations = [self._sum()], []
            while (token := self._tokens[self._at]) in RELATIONS:
                self._at += 1
                relations.append(RELATIONS[token])
                sides.append(self._sum())
        except _Located:
            raise
        except InputError as error:  # From the arithmetic on what was just read.
            self._at -= 1
            self._fail(error.cause)
        if token != _END:
            self._fail(self._unexpected(token))
        return sides, relations

    def texts_of_sides(self) -> list[str]:
        """Returns the sides of the relation that was last read, as they were typed."""
        cuts = [
            m for m, token in zip(self._found, self._tokens, strict=False) if token in RELATIONS
        ]
        starts, ends = [0, *(cut.end() for cut in cuts)], [*(cut.start() for cut in cuts), None]
        return [" ".join(self._text[a:b].split()) for a, b in zip(starts, ends, strict=True)]

    def _refuse_labels(self) -> None:
        """Raises where a variable's label or a textbook's row number would be read as numbers."""
        text, found = self._text, self._found
        for k, first in enumerate(found if self.misread else ()):
            for last in found[k : k + _LONGEST_LABEL]:
                if word := self.misread.get(label := text[first.start() : last.end()]):
                    self._at = k
                    self._fail(f"write the variable {quoted(label)} as {word}, or rename it")
        is_relation = any(token in RELATIONS for token in self._tokens)
        number = _ROW_NUMBER_LAST.search(text[-40:]) or (
            is_relation and _ROW_NUMBER_FIRST.match(text)
        )
        if number:
            self._at = len(found) - 1 if number.re is _ROW_NUMBER_LAST else 0
            self._fail(
                f"{number[1]} looks like a row's number or label; write it first, as in 'one: x <= "
                "4', or put * before a factor"
            )

    def _fail(self, cause: str) -> NoReturn:
        text = self._text
        start, end = (
            self._found[self._at].span() if 0 <= self._at < len(self._found) else (len(text),) * 2
        )
        before, after = text[max(0, start - _SHOWN) : start], text[end : end + _SHOWN]
        shown = f"{'...' * (start > _SHOWN)}{before}>>>{text[start:end][:40]}<<<{after}"
        shown += "..." * (len(text) > end + _SHOWN)
        raise _Located(f"{cause} (character {start + 1}: {' '.join(shown.split())})")

    def _sum(self) -> Terms:
        total = self._product()
        while (sign := self._tokens[self._at]) in ("+", "-"):
            self._at += 1
            add_to(total, self._product(), 1 if sign == "+" else -1)
        return total

    def _product(self) -> Terms:
        value = self._signed(True)
        while (token := self._tokens[self._at]) in ("*", "/"):
            self._at += 1
            other = self._signed(token == "*")
            value = (self._graph.product if token == "*" else self._graph.quotient)(value, other)
        return value

    def _signed(self, may_juxtapose: bool) -> Terms:
        """Reads a power with its signs, and perhaps a number before it as a factor, as in -2x^3.
        After / or ^ such a factor could be read in two ways, so there `may_juxtapose` is false.
        """
        self._depth += 1
        if self._depth > MAX_NESTING:
            self._fail(f"nesting is deeper than the limit of {MAX_NESTING}")
        if (token := self._tokens[self._at]) in ("+", "-"):
            self._at += 1
            value = self._signed(may_juxtapose)
            value = value if token == "+" else times(value, -1)
        else:
            value, is_number = self._primary()
            token = self._tokens[self._at]
            if token in ("^", "**"):
                self._at += 1
                value = self._graph.power(value, self._signed(False))
            elif token and token[-1] in RAISED:
                self._at += 1
                value = self._graph.power(value, constant(self._number(token.translate(_LOWERED))))
            elif is_number and (token in ("(", "√") or token[:1].isalpha() or token[:1] == "_"):
                if not may_juxtapose:
                    self._fail("this is ambiguous; add brackets, as in (1/2)*x or 1/(2*x)")
                value = self._graph.product(value, self._signed(True))
        self._depth -= 1
        return value

    def _primary(self) -> tuple[Terms, bool]:
        """Returns the value, and whether it is a bare number."""
        token, following = self._tokens[self._at], self._tokens[min(self._at + 1, len(self._found))]
        if token[:1] in (*"0123456789.",) and token != ".":
            return self._numeral(token)
        if token in CALLED and following == "(":
            return self._call(CALLED[token]), False
        if (known := self.names.get(token)) is not None:
            self._at += 1
            return dict(known), False
        if token == "pi" and token not in self.later:
            self._at += 1
            return constant(self._number(repr(math.pi))), False
        if token not in ("(", "√", *_FRACTIONS):
            self._fail(self._unknown(token, following))
        self._at += 1
        if token == "(":
            return self._closed(self._sum()), False
        if token == "√":
            if self._tokens[self._at] == "√":
                self._fail("put the inner root in brackets")
            return self._graph.function("sqrt", self._primary()[0]), False
        return constant(self._number(_FRACTIONS[token])), True

    def _numeral(self, token: str) -> tuple[Terms, bool]:
        """Reads a token that begins with a digit, and returns its value and whether it is a number.
        It may be a name such as 2nd, and it is refused if it could be both.
        """
        match = self._found[self._at]
        if not token.isdigit() or self._text[match.end() : match.end() + 1] not in " *)":
            word = WORD.match(self._text, match.start())
            lead = word[0] if word and not word[0].isdigit() else ""
            tail = WORD.match(self._text, match.start() + len(token.lower().partition("e")[0]))
            is_product = bool(tail and tail[0] in self.names)
            if is_product and (lead in self.names or self._may_end_in_name(token)):
                self._fail("this is ambiguous; write * between a number and a name, or rename it")
            if word and lead in self.names:
                while self._at < len(self._found) and self._found[self._at].start() < word.end():
                    self._at += 1
                return dict(self.names[lead]), False
        self._at += 1
        return constant(self._number(token)), True

    def _may_end_in_name(self, number: str) -> bool:
        """Whether a number's exponent could be a name, as in 2e1, or a name and a sum, as in 2e-1.
        Nobody would write 1e for e, or e-08 for e - 8."""
        mantissa, letter, exponent = number.lower().partition("e")
        is_signed = exponent[:1] in ("-", "+")
        return bool(letter) and not (is_signed and (mantissa == "1" or exponent[1] == "0"))

    def _call(self, name: str) -> Terms:
        """Reads a function's operands in their brackets, and returns its value."""
        start, self._at = self._at, self._at + 2
        operands, commas = [self._sum()], []
        while self._tokens[self._at] == ",":
            commas.append(self._at)
            self._at += 1
            operands.append(self._sum())
        self._closed({})
        if name in ("min", "max") and len(operands) > 2:
            self._refuse_split_number(commas, operands)
        if name in ("min", "max") and len(operands) > 1:
            return reduce(lambda one, other: self._graph.function(name, one, other), operands)
        if len(operands) != (wanted := FUNCTIONS[name].operands):
            self._at = start
            self._fail(f"{name} takes {wanted} between its brackets, but has {len(operands)}")
        return self._graph.function(name, *operands)

    def _refuse_split_number(self, commas: list[int], operands: list[Terms]) -> None:
        """Raises if a comma between operands may be part of a number, as in min(p, 1,200)."""
        tokens, text = self._tokens, self._text
        is_spaced = any(text[self._found[k].end()].isspace() for k in commas)
        for k, operand in zip(commas, operands[1:], strict=True):
            head, tail = tokens[k - 1], tokens[k + 1].partition(".")[0]
            is_tight = self._found[k + 1].start() - self._found[k - 1].end() == 1
            is_likely = is_spaced or len(tail) == 3 or is_constant(operand)
            if head.isdigit() and tail.isdigit() and is_tight and is_likely:
                self._at, plain = k, head + "." * (len(tail) != 3) + tail
                self._fail(f"this comma is ambiguous; write {plain}, or put a space after it")

    def _closed(self, value: Terms) -> Terms:
        if (token := self._tokens[self._at]) != ")":
            self._fail(
                "a bracket is not closed"
                if token in (_END, *RELATIONS)
                else self._unexpected(token)
            )
        self._at += 1
        return value

    def _unknown(self, token: str, following: str) -> str:
        """Returns what is wrong with a token that stands where a value belongs, and the remedy."""
        if not NAME.fullmatch(token):
            return (
                "a number, a name or a bracket is missing"
                if token in (*"*/^)", "**", _END, *RELATIONS)
                else self._unexpected(token)
            )
        if token in self.later:
            return f"{quoted(token)} is used before it is defined, or in itself"
        if token.partition("[")[0] in self.names:
            return f"{quoted(token)} is no name here; for a product, write * before the bracket"
        if token in CALLED:
            return f"{token} needs brackets, as in {token}(x)"
        if following == "(":
            near = nearest(token, CALLED)
            return f"unknown function {quoted(token)}" + f"; {near}" * bool(near)
        near = nearest(token, self.names) or "list it under variables, or under define"
        return f"unknown name {quoted(token)}; {near}"

    def _unexpected(self, token: str) -> str:
        """Returns what is wrong with a token that cannot stand where it does."""
        if token == ",":
            return (
                "a comma does not belong here; write decimals with a point, and no thousands marks"
            )
        if token in ("<", ">", "!=", "≠"):
            return f"X must be closed, so {token} is not allowed; write <= or >="
        if token == ")":
            return "this bracket closes nothing"
        if token == "(" or WORD.match(token.lstrip(".")):
            pair = f"{self._tokens[self._at - 1]}*{token}"
            return (
                f"an operator is missing; for a product write * between the factors, as in {pair}"
            )
        return f"{quoted(token)} does not belong in an expression"


class _Located(InputError):
    """An error that shows its place in the text already."""
