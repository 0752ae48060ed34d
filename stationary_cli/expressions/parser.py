"""Parses an expression or a relation into a syntax tree. Nothing is ever passed to `eval`."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
from typing import Any, NoReturn

from ..errors import InputError, quoted
from ..numerics.arithmetic import Scalar
from . import advice
from .operators import FUNCTIONS
from .syntax import Statement, Tree, located
from .tokens import CALLED, NAME, RAISED, RELATIONS, WORD, tokenised

MAX_NESTING = 100
"""Of brackets, signs and powers."""
END = ""

_FRACTIONS = {"½": "1/2", "¼": "1/4", "¾": "3/4"}
_LOWERED = str.maketrans(RAISED + "⁻", "0123456789-")
_ROW_NUMBER_FIRST = re.compile(r"\s*([(\[][0-9]+[)\]]|[0-9]+\.)\s+[^\s*/^<>=≤≥]")
_ROW_NUMBER_LAST = re.compile(
    r"(?:(?<=[0-9.])\s+(?=.[\w.]+.\s*$)|(?<=\w)\s\s+)([(\[][\w.-]+[)\]])\s*$"
)
_STARRED = re.compile(r"\*(?<=[^\W\d]\*) +[-+] ")
_LONGEST_LABEL = 9  # In tokens.
_CLOSING = {"(": ")", "[": "]"}


class Parser:
    """Parses by recursive descent. It knows the file's `names` only to tell 2e1 from 2*e1."""

    has_sets = False
    _keywords: Collection[str] = ()

    def __init__(self, number: Callable[[str], Scalar], names: Collection[str] = ()) -> None:
        self._number, self._names = lru_cache(maxsize=None)(number), names
        self.misread: Mapping[str, str] = {}
        """Labels of variables that would be read as numbers or sums, and the words to write."""

    def number(self, text: str) -> Statement:
        """Parses an expression in which no variable belongs, so that no label can be meant."""
        misread, self.misread = self.misread, {}
        try:
            return self.expression(text)
        finally:
            self.misread = misread

    def expression(self, text: str) -> Statement:
        if (statement := self.relation(text)).signs:
            self._at = self._cuts[0]
            self._fail("a relation belongs under subject_to; here an expression is expected")
        return statement

    def relation(self, text: str) -> Statement:
        """Parses an expression, or several with relations between them."""
        self._begin(text)
        self._refuse_slips()
        sides, self._cuts = [self._sum()], list[int]()
        while self._tokens[self._at] in RELATIONS:
            self._cuts.append(self._at)
            self._at += 1
            sides.append(self._sum())
        self._expect(END)
        if not self._cuts:
            return Statement(text, sides, [], [])
        cuts = [self._found[k] for k in self._cuts]
        starts, ends = [0, *(cut.end() for cut in cuts)], [*(cut.start() for cut in cuts), None]
        texts = [" ".join(text[a:b].split()) for a, b in zip(starts, ends, strict=True)]
        return Statement(text, sides, [RELATIONS[self._tokens[k]] for k in self._cuts], texts)

    def _begin(self, text: str) -> None:
        self._text, self._at, self._depth = text, 0, 0
        self._found, tokens = tokenised(text, self.has_sets)
        self._tokens = [*tokens, END, END]

    def _refuse_slips(self) -> None:
        """Raises where a label, a textbook's row number or a starred name would be misread, and
        where a variable is given a type."""
        text, found = self._text, self._found
        for k, first in enumerate(found if self.misread else ()):
            for last in found[k : k + _LONGEST_LABEL]:
                if word := self.misread.get(label := text[first.start() : last.end()]):
                    self._at = k
                    self._fail(f"write the variable {quoted(label)} as {word}, or rename it")
        for self._at in (0, len(found) - 1) if len(found) > 1 else ():
            word = self._tokens[self._at]
            if word.lower() in advice.DECLARATIONS and word not in self._names:
                self._fail(advice.DECLARATIONS[word.lower()])
        if star := _STARRED.search(text):
            cause = "a star after a name is a product; rename it, or put the factor in brackets"
            raise located(cause, text, (star.start(), star.start() + 1))
        number = _ROW_NUMBER_LAST.search(text[-40:]) or _ROW_NUMBER_FIRST.match(text)
        if number and (number.re is _ROW_NUMBER_LAST or RELATIONS.keys() & self._tokens):
            self._at = len(found) - 1 if number.re is _ROW_NUMBER_LAST else 0
            self._fail(
                f"{number[1]} looks like a row's number or label; write it first, as in 'one: x <= "
                "4', or put * before a factor"
            )
        self._at = 0

    def _place(self) -> tuple[int, int]:
        is_inside = self._at < len(self._found)
        return self._found[self._at].span() if is_inside else (len(self._text),) * 2

    def _fail(self, cause: str) -> NoReturn:
        raise located(cause, self._text, self._place())

    def _take(self, kind: str, value: Any = None) -> Tree:
        """Returns a leaf at the present token, and goes on to the next."""
        self._at += 1
        return Tree(kind, self._found[self._at - 1].span(), value)

    def _expect(self, wanted: str) -> None:
        before, token, after = (self._tokens[self._at + k] for k in (-1, 0, 1))
        if token != wanted:
            is_open = wanted != END and token in (END, *RELATIONS)
            self._fail(
                "a bracket is not closed"
                if is_open
                else advice.unexpected(before, token, after, self._names)
            )
        self._at += 1

    def _sum(self) -> Tree:
        parts, signs = [self._product()], [1]
        while (sign := self._tokens[self._at]) in ("+", "-"):
            self._at += 1
            parts.append(self._product())
            signs.append(1 if sign == "+" else -1)
        return Tree("+", parts[-1].place, signs, (*parts,)) if len(parts) > 1 else parts[0]

    def _product(self) -> Tree:
        parts, signs = [self._signed(True)], ["*"]
        while (sign := self._tokens[self._at]) in ("*", "/"):
            self._at += 1
            parts.append(self._signed(sign == "*"))
            signs.append(sign)
        return Tree("*", parts[-1].place, signs, (*parts,)) if len(parts) > 1 else parts[0]

    def _deeper(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            self._fail(f"nesting is deeper than the limit of {MAX_NESTING}")

    def _signed(self, may_juxtapose: bool) -> Tree:
        """Parses a power with its signs, and perhaps a number before it as a factor, as in -2x^3.
        After / or ^ such a factor could be read in two ways, so there `may_juxtapose` is false.
        """
        self._deeper()
        if (token := self._tokens[self._at]) in ("+", "-"):
            self._at += 1
            tree = self._signed(may_juxtapose)
            tree = tree if token == "+" else Tree("+", tree.place, [-1], (tree,))
        else:
            tree = self._primary()
            is_number, token = tree.kind == "number" and token not in "([", self._tokens[self._at]
            if token in ("^", "**"):
                self._at += 1
                exponent = self._signed(False)
                tree = Tree("call", exponent.place, "^", (tree, exponent))
            elif token and token[-1] in RAISED:
                exponent = self._numeric(token.translate(_LOWERED))
                tree = Tree("call", exponent.place, "^", (tree, exponent))
            elif is_number and self._starts_a_factor(token):
                if not may_juxtapose:
                    self._fail("this is ambiguous; add brackets, as in (1/2)*x or 1/(2*x)")
                tree = Tree("*", tree.place, "**", (tree, self._signed(True)))
        self._depth -= 1
        return tree

    def _starts_a_factor(self, token: str) -> bool:
        is_word = token[:1].isalpha() or token[:1] == "_"
        return token in ("(", "[", "√") or (is_word and token not in self._keywords)

    def _primary(self) -> Tree:
        token, following = self._tokens[self._at : self._at + 2]
        if token[:1] in (*"0123456789.",) and token != ".":
            return self._numeral(token)
        if token in CALLED and following in _CLOSING:
            return self._call(CALLED[token])
        if token in self._names:
            return self._take("name", token)
        if token in _FRACTIONS:
            return self._numeric(_FRACTIONS[token])
        if token in _CLOSING:
            self._at += 1
            tree = self._sum()
            self._expect(_CLOSING[token])
            return tree
        if token == "√":
            root = self._take("call", "sqrt")
            if self._tokens[self._at] == "√":
                self._fail("put the inner root in brackets")
            return root._replace(parts=(self._primary(),))
        if not NAME.fullmatch(token) or token in self._keywords:
            self._fail(advice.missing_value(token))
        if following == "(" and token not in ("pi", "π"):
            self._fail(advice.unknown_function(token))
        return self._take("name", token)

    def _numeric(self, text: str) -> Tree:
        try:
            return self._take("number", self._number(text.replace("_", "")))
        except InputError as error:
            self._fail(error.cause)

    def _numeral(self, token: str) -> Tree:
        """Parses a token that begins with a digit. It may be a name such as 2nd, and it is refused
        if it could be both."""
        match, names = self._found[self._at], self._names
        if not token.isdigit() or self._text[match.end() : match.end() + 1] not in " *)":
            word = WORD.match(self._text, match.start())
            lead = word[0] if word and not word[0].isdigit() else ""
            tail = WORD.match(self._text, match.start() + len(token.lower().partition("e")[0]))
            is_product = bool(tail and tail[0] in names)
            if is_product and (lead in names or _may_end_in_name(token)):
                self._fail("this is ambiguous; write * between a number and a name, or rename it")
            if word and lead in names:
                while self._at < len(self._found) and self._found[self._at].start() < word.end():
                    self._at += 1
                return Tree("name", word.span(), lead)
        return self._numeric(token)

    def _call(self, name: str) -> Tree:
        """Parses a function with its operands in their brackets."""
        start, call = self._at, self._take("call", name)
        closing, self._at = _CLOSING[self._tokens[self._at]], self._at + 1
        operands, commas = [self._sum()], []
        while self._tokens[self._at] == ",":
            commas.append(self._at)
            self._at += 1
            operands.append(self._sum())
        self._expect(closing)
        if name in ("min", "max") and len(operands) > 2:
            self._refuse_split_number(commas, operands)
        elif len(operands) != (wanted := FUNCTIONS[name].operands):
            self._at = start
            self._fail(f"{name} takes {wanted} between its brackets, but has {len(operands)}")
        return call._replace(parts=tuple(operands))

    def _refuse_split_number(self, commas: list[int], operands: list[Tree]) -> None:
        """Raises if a comma between operands may be part of a number, as in min(p, 1,200)."""
        tokens, text = self._tokens, self._text
        is_spaced = any(text[self._found[k].end()].isspace() for k in commas)
        for k, operand in zip(commas, operands[1:], strict=True):
            head, tail = tokens[k - 1], tokens[k + 1].partition(".")[0]
            is_tight = self._found[k + 1].start() - self._found[k - 1].end() == 1
            is_likely = is_spaced or len(tail) == 3 or not any(operand.names())
            if head.isdigit() and tail.isdigit() and is_tight and is_likely:
                self._at, plain = k, head + "." * (len(tail) != 3) + tail
                self._fail(f"this comma is ambiguous; write {plain}, or put a space after it")


def _may_end_in_name(number: str) -> bool:
    """Whether a number's exponent could be a name, as in 2e1, or a name and a sum, as in 2e-1.
    Nobody would write 1e for e, or e-08 for e - 8."""
    mantissa, letter, exponent = number.lower().partition("e")
    is_signed = exponent[:1] in ("-", "+")
    return bool(letter) and not (is_signed and (mantissa == "1" or exponent[1] == "0"))
