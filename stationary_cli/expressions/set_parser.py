"""What a file with sets adds to the grammar: indices, sums, products, conditions and keys."""

import re
from collections.abc import Callable, Collection

from ..numerics.arithmetic import Scalar
from .entries import as_label
from .parser import END, Parser
from .syntax import Key, Label, Located, Loop, Tree
from .tokens import CALLED, KEYWORDS, RELATIONS, WORD

_COMPARISONS = RELATIONS | {"<": "<", ">": ">", "!=": "!=", "≠": "!="}
_TYPED_INDEX = re.compile(r"[^,\[\]]*(?=[,\]])")


class SetParser(Parser):
    """`labels` are the members of all `sets`, which need no quotation marks as an index."""

    has_sets = True
    _keywords = KEYWORDS

    def __init__(
        self,
        number: Callable[[str], Scalar],
        names: Collection[str],
        sets: Collection[str],
        labels: Collection[Label],
    ) -> None:
        super().__init__(number, names)
        self._sets, self._labels = sets, labels

    def key(self, text: str) -> Key:
        """Parses a name with its indices. Each is `i in set if condition`, a set, or a label."""
        name, bracket, _ = text.partition("[")
        if not (bracket and text.endswith("]")):
            return Key(text, text)
        self._begin(" " * len(name) + text[len(name) :])
        self._text, indices, loops = text, list[Tree](), list[Loop]()
        while not indices or self._tokens[self._at] == ",":
            self._at += 1
            token, following = self._tokens[self._at : self._at + 2]
            if following == "in" and self._typed_label() is None:
                loops.append(self._loop())
            elif token in self._sets and following in (",", "]"):
                loops.append(Loop(f"#{len(loops)}", token, self._take("").place))
            else:
                indices.append(self._index())
                continue
            indices.append(Tree("name", loops[-1].place, loops[-1].name))
        self._expect("]")
        self._expect(END)
        return Key(text, name.strip(), tuple(indices), tuple(loops))

    def _primary(self) -> Tree:
        token, following = self._tokens[self._at : self._at + 2]
        if token in ("sum", "prod") and following == "(":
            return self._over_sets(token)
        if len(token) > 1 and token[0] in "'\"":
            start, end = self._place()
            return self._take("label", as_label(self._text[start + 1 : end - 1].replace('""', '"')))
        if following != "[" or token in CALLED or token[0].isdigit() or not WORD.fullmatch(token):
            return super()._primary()
        entry, indices = self._take("entry", token), list[Tree]()
        while not indices or self._tokens[self._at] == ",":
            self._at += 1
            indices.append(self._index())
        self._expect("]")
        return entry._replace(place=(entry.place[0], self._end()), parts=tuple(indices))

    def _end(self) -> int:
        return self._found[self._at - 1].end()

    def _typed_label(self) -> re.Match[str] | None:
        """Returns the index that comes next, if it is a label of several tokens, as St Ives is."""
        typed = _TYPED_INDEX.match(self._text, self._place()[0])
        if not typed or (label := as_label(typed[0])) not in self._labels or isinstance(label, int):
            return None
        return None if label.isidentifier() and label not in KEYWORDS else typed

    def _index(self) -> Tree:
        if (typed := self._typed_label()) is None:
            return self._sum()
        while self._place()[0] < typed.end():
            self._at += 1
        return Tree("label", typed.span(), as_label(typed[0]))

    def _over_sets(self, kind: str) -> Tree:
        head, loops = self._take(kind), []
        self._at += 1
        body = self._sum()
        while self._tokens[self._at] == "for":
            self._at += 1
            loops.append(self._loop())
        if not loops or self._tokens[self._at] == ",":
            self._fail(f"expected for, as in {kind}(x[i, j] for i in SET for j in SET)")
        self._expect(")")
        return head._replace(value=tuple(loops), parts=(body,))

    def _loop(self) -> Loop:
        index, word, members = (*self._tokens[self._at : self._at + 3], END)[:3]
        if word != "in" or not index.isidentifier() or not WORD.fullmatch(members):
            self._fail("expected an index and the name of its set, as in i in SET")
        self._at += 2
        place, conditions = self._take("").place, list[Tree]()
        while self._tokens[self._at] == "if":
            self._at += 1
            found = self._joined("or")
            conditions += found.parts if found.kind == "and" else [found]
        return Loop(index, members, place, tuple(conditions))

    def _joined(self, word: str) -> Tree:
        """Parses conditions that are joined by `or`, or by `and`, which binds more tightly."""
        parts = [self._joined("and") if word == "or" else self._condition()]
        while self._tokens[self._at] == word:
            self._at += 1
            parts.append(self._joined("and") if word == "or" else self._condition())
        return Tree(word, parts[0].place, None, tuple(parts)) if len(parts) > 1 else parts[0]

    def _condition(self) -> Tree:
        start, depth = self._at, self._depth
        self._deeper()
        try:
            if self._tokens[start] == "not":
                return self._take("not")._replace(parts=(self._condition(),))
            return self._comparison()
        except Located:
            if self._tokens[start] != "(" or self._depth > depth + 20:
                raise
            self._at, self._depth = start + 1, depth + 1  # The bracket holds a condition.
            found = self._joined("or")
            self._expect(")")
            return found
        finally:
            self._depth = depth

    def _comparison(self) -> Tree:
        left, links = self._sum(), []
        if self._tokens[self._at] == "in" or self._tokens[self._at : self._at + 2] == ["not", "in"]:
            denial = self._take("not") if self._tokens[self._at] == "not" else None
            self._at += 1
            if self._tokens[self._at] not in self._sets:
                self._fail("expected the name of a set")
            test = self._take("in", self._tokens[self._at])._replace(parts=(left,))
            return denial._replace(parts=(test,)) if denial else test
        while (token := self._tokens[self._at]) in _COMPARISONS:
            link, right = self._take("compare", _COMPARISONS[token]), self._sum()
            links.append(link._replace(parts=(left, right)))
            left = right
        if not links:
            self._fail("expected a comparison, such as t > 1 or firm[u] == Alder")
        return Tree("and", links[0].place, None, tuple(links)) if len(links) > 1 else links[0]
