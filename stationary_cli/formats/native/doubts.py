"""Doubts a name that nothing declares, if it looks like something else.

A slip stands in few places. So a name is trusted once the constraints or the bounds mention it, or
once two statements do.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ...errors import quoted
from ...expressions.tokens import tokenised
from .entries import all_texts
from .yaml_tree import Node

LIST_THEM = "if it is a variable, list them all under variables"
_CONSTANTS = {"pi": "for the number write pi", "e": "for Euler's number write exp(1)"}
_UNITS = re.compile(
    r"eur|usd|gbp|chf|jpy|(?:euro|dollar|pound|cent|unit|hour|hr|day|ton|tonne|lb|mile|litre)s?"
    r"|kg|km|cm|mm|[kmg]wh?|percent|pct|million|mio|mn|bn"
)
_HYPHENATED = re.compile(r"(?<![\w.])\d*([^\W\d]\w*)-([^\W\d]\w*)")
_LONG = 4  # Letters from which one wrong letter is more likely a slip than another word.
_OFTEN = 3  # Times, from which a spelling is surely meant.


def _folded(name: str) -> str:
    """Returns a name without case, underscores, brackets and scripts, and with Greek spelt out."""
    letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())
    spelt = (unicodedata.name(c).split()[-1] if "α" <= c <= "ω" else c for c in letters)
    return "".join(spelt).lower().replace("lamda", "lambda")


class Doubts:
    """Judges the `new` names of a file beside the `known` ones, which it declares."""

    def __init__(self, new: Sequence[str], known: Sequence[str], nodes: Mapping[str, Node]) -> None:
        self._new, self._names, self._nodes = new, {*new, *known}, nodes
        self._counts, self._statements = Counter[str](), Counter[str]()
        self._neighbours = defaultdict[str, list[tuple[str, str, int]]](list)
        self._texts, self._constrained = list[str](), set[str]()
        for key, node in nodes.items():
            entries = node.items[1::2] if key in ("define", "F") else [node]
            for text in (text for entry in entries for text in all_texts(entry) if text):
                self._count(text, key in ("subject_to", "lower", "upper", "start"))
        items = nodes["define"].items if "define" in nodes else []
        self._uses = {
            name.text.strip(): {*tokenised(value.text)[1]}
            for name, value in zip(items[::2], items[1::2], strict=True)
        }
        for name, used in reversed(self._uses.items()):
            self._constrained |= used if name in self._constrained else set()

    def _count(self, text: str, constrains: bool) -> None:
        tokens, depth = tokenised(text)[1], 0
        self._texts.append(text)
        self._counts.update(tokens)
        self._statements.update({*tokens})
        self._constrained.update(tokens if constrains else ())
        for before, token, after in zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False):
            depth += (token == "(") - (token == ")")
            if self._counts[token] < _OFTEN:
                self._neighbours[token].append((before, after, depth))

    def __iter__(self) -> Iterator[str]:
        """Yields a warning for each name that is doubted."""
        likes = defaultdict[str, list[str]](list)
        for name in sorted(self._names):
            for form in self._forms(name):
                likes[form].append(name)
        joined, told = self._hyphenated(), set[str]()
        latest_first = self._new[::-1]  # Of two twins, the rarer or else the later is the slip.
        for name in sorted(latest_first, key=self._counts.__getitem__):
            if name in joined and joined[name] not in told:
                told.add(word := joined[name])
                yield f"{word} is read as a difference; for one name write {word.replace('-', '_')}"
            elif name not in self._constrained and self._statements[name] < 2:
                others = (other for form in self._forms(name) for other in likes[form][:20])
                if doubt := self._doubt(name, [other for other in others if other not in told]):
                    told.add(name)
                    yield f"{quoted(name)} is taken to be a variable, {doubt}; {LIST_THEM}"

    def _forms(self, name: str) -> list[str]:
        """Returns the folded name, and of a long word also each form that lacks one letter."""
        word = _folded(name)
        is_long = len(word) >= _LONG and word.isalpha() and name[1:].islower() and name.isalpha()
        return [word, *(word[:k] + word[k + 1 :] for k in range(len(word) * is_long))]

    def _doubt(self, name: str, similar: list[str]) -> str:
        word, count, places = _folded(name), self._counts[name], self._neighbours[name]
        if word == "pi" or (name == "e" and "d" not in self._names and count < _OFTEN):
            return f"not a constant: {_CONSTANTS[word]}"
        if count >= _OFTEN:
            return ""
        follows_numbers = all(before[:1].isdigit() for before, _, _ in places)
        if word == "x10" and follows_numbers and "x9" not in self._names:
            return "not a factor of ten: write a number as in 1.5e3"
        if _UNITS.fullmatch(word) and follows_numbers:
            return "not a unit: leave units out"
        for other in similar:
            is_rarer = count == 1 and (other not in self._new or self._counts[other] > 1)
            is_twin = _folded(other) == word or (is_rarer and len(other) >= _LONG)
            if other != name and is_twin and name not in self._uses.get(other, ()):
                return f"apart from {quoted(other)}, which it is much like"
        if parts := self._parts(name):
            return f"not a product: for that write {'*'.join(parts)}"
        is_term = all(not depth and after in ("", "+", "-") for _, after, depth in places)
        is_alone = len(self._constrained & {*self._new}) == len(self._new) - 1 > 0
        if is_term and is_alone and count == 1 and "upper" not in self._nodes:
            return "although it is the only one that no constraint mentions"
        return ""

    def _parts(self, name: str) -> list[str]:
        """Returns other names that make this one when they are run together, or []."""
        found: dict[int, list[str]] = {0: []}
        for end in range(1, len(name) + 1):
            for start in [*found]:
                if (part := name[start:end]) != name and part in self._names:
                    found.setdefault(end, [*found[start], part])
        return found.get(len(name), [])

    def _hyphenated(self) -> dict[str, str]:
        """Returns the names that stand only in one hyphenated word, if other sums have blanks."""
        text, new = "\n".join(self._texts), {*self._new}
        pairs = Counter(_HYPHENATED.findall(text)) if re.search(r" [-+] ", text) else Counter()
        return {
            name: "-".join(pair)
            for pair, count in pairs.items()
            for name in pair
            if {*pair} <= new and len(name) > 2 and self._counts[name] == count
        }
