"""Two-player games in Gambit's .nfg files, in the payoff form or the outcome form."""

import re

import numpy as np

from ..errors import InputError, counted, quoted
from ..inputs.limits import check_size
from ..inputs.numbers import Numbers
from ..model import constructors
from ..model.problem import Problem
from ..numerics.arithmetic import Scalar
from .cells import read_number
from .source import Source

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|[{}"]|[^\s{},"]+', re.DOTALL)


class _Tokens:
    """The words, numbers and strings of a file, to be taken one after another."""

    def __init__(self, text: str) -> None:
        self._text, self._matches = text, _TOKEN.finditer(text)
        self.next, self._position, self._taken = "", 0, 0
        self.take()

    @property
    def place(self) -> str:
        return f"line {self._text.count(chr(10), 0, self._taken) + 1}"

    def take(self) -> str:
        token, match = self.next, next(self._matches, None)
        self._taken = self._position
        self.next, self._position = (match[0], match.start()) if match else ("", self._position)
        return token

    def expected(self, what: str) -> InputError:
        token = self.take()
        return InputError(f"expected {what}, but found {quoted(token) if token else 'the end'}")

    def skip(self, token: str) -> None:
        if self.next.upper() != token:
            raise self.expected(repr(token))
        self.take()

    def at_string(self) -> bool:
        return len(self.next) > 1 and self.next.startswith('"')

    def string(self) -> str:
        if not self.at_string():
            raise self.expected("a text in quotation marks")
        return re.sub(r'\\(["\\])', r"\1", self.take()[1:-1])

    def strings(self) -> list[str]:
        self.skip("{")
        found = []
        while self.at_string():
            found.append(self.string())
        self.skip("}")
        return found

    def payoffs(self) -> tuple[Scalar, Scalar]:
        return self._payoff(), self._payoff()

    def _payoff(self) -> Scalar:
        if self.next in ("", "{", "}"):
            raise self.expected("a payoff")
        if isinstance(value := read_number(self.take()), float):
            raise InputError("a payoff must be finite")
        return value

    def count(self, what: str, least: int, most: float = 1e18) -> int:
        if not (re.fullmatch("[0-9]{1,18}", self.next) and least <= int(self.next) <= most):
            raise self.expected(what)
        return int(self.take())


def read(text: str, source: Source) -> Problem:
    tokens = _Tokens(text)
    try:
        return _game(tokens)
    except InputError as error:
        raise error.at(tokens.place) from None


def _game(tokens: _Tokens) -> Problem:
    """Reads a whole game, in the payoff form or the outcome form."""
    tokens.skip("NFG")
    tokens.skip("1")
    tokens.skip("D" if tokens.next.upper() == "D" else "R")
    title, players = tokens.string(), tokens.strings()
    if len(players) != 2:
        raise InputError(
            f"the game has {counted(len(players), 'player')}; only games of two players are "
            "supported, since only their equilibria solve a linear problem"
        )
    labels = _strategies(tokens)
    height, width = map(len, labels)
    if tokens.at_string():
        tokens.string()
    if tokens.next == "{":
        outcomes = _outcomes(tokens)
        last = len(outcomes) - 1
        what = f"an outcome number from 0 to {last}"
        payoffs = [outcomes[tokens.count(what, 0, last)] for _ in range(height * width)]
    else:
        payoffs = [tokens.payoffs() for _ in range(height * width)]
    if tokens.next:
        raise tokens.expected(f"the end after {counted(height * width, 'profile')}")
    # The first player's strategy changes fastest.
    row, column = np.array(payoffs, dtype=object).reshape(width, height, 2).T
    names = [label or str(i + 1) for of_player in labels for i, label in enumerate(of_player)]
    owners = [players[0] or "row"] * height + [players[1] or "column"] * width
    return constructors.game(
        Numbers.from_exact(row),
        Numbers.from_exact(column),
        name=title,
        variables=[f"{owner}: {name}" for owner, name in zip(owners, names, strict=True)],
    )


def _strategies(tokens: _Tokens) -> list[list[str]]:
    """Reads both players' strategies, as names or as counts, and returns their labels."""
    tokens.skip("{")
    if tokens.next == "{":
        labels = [tokens.strings(), tokens.strings()]
        if not all(labels):
            raise InputError("each player needs a strategy")
        check_size(sum(map(len, labels)), 2)
    else:
        counts = [tokens.count("a number of strategies", 1) for _ in range(2)]
        check_size(sum(counts), 2)
        labels = [[""] * count for count in counts]
    tokens.skip("}")
    return labels


def _outcomes(tokens: _Tokens) -> list[tuple[Scalar, Scalar]]:
    outcomes = [(0, 0)]
    tokens.skip("{")
    while tokens.next == "{":
        tokens.take()
        tokens.string()
        outcomes.append(tokens.payoffs())
        tokens.skip("}")
    tokens.skip("}")
    return outcomes
