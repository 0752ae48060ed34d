"""Tables of labelled entries: abridged by name, and as a grid for a name with two indices."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from rich.text import Text

from ..expressions.entries import split_entry
from ..model.tidy import is_among
from .page import Cell, Lines, Page, Row

_MOST_ROWS = 30  # A longer table would push the result off the screen.
_SHOWN, _OF_EACH = 10, 4  # Of a longer table: in all, or of each name if there are several.


@dataclass(frozen=True)
class Tables:
    """With `abridged`, a long table is cut short, with a line on the `flags` that give the rest.
    `only` has the names to keep, which are then shown whole."""

    page: Page
    abridged: bool
    flags: str
    only: Collection[str] = ()

    def _families(self, labels: Sequence[str]) -> dict[str, list[int]]:
        families = defaultdict[str, list[int]](list)
        for k, label in enumerate(labels):
            if is_among(label, self.only):
                families[label.partition("[")[0] if "[" in label else ""].append(k)
        return families

    def listed(
        self, header: Row, labels: Sequence[str], row: Callable[[int], Row], align: str = "ln"
    ) -> Lines:
        """Yields a table with a `row` for each label, or for the first ones of each name."""
        yield from self._listed(header, self._families(labels), row, align)

    def _listed(
        self, header: Row, families: dict[str, list[int]], row: Callable[[int], Row], align: str
    ) -> Lines:
        total, most = sum(map(len, families.values())), _SHOWN if len(families) < 3 else _OF_EACH
        is_cut = self.abridged and not self.only and total > _MOST_ROWS
        groups = [*families.values()][: _MOST_ROWS if is_cut else None]
        shown = sorted(k for members in groups for k in members[: most if is_cut else None])
        if shown:
            yield Text()
            yield from self.page.table(header, [*map(row, shown)], align, align.index("n"))
        yield from self._more(total - len(shown))

    def _more(self, count: int) -> Lines:
        if count:
            yield from self.page.paragraph(
                f"… and {count:,} more; {self.flags} gives them all.", "dim"
            )

    def values(self, title: str, labels: Sequence[str], cell: Callable[[int], Cell]) -> Lines:
        """Yields one number for each label. A name with two indices gets a grid, unless that would
        be mostly blank."""
        families, grids = self._families(labels), []
        for name, members in [*families.items()] if self.abridged else ():
            if name and len(split_entry(labels[members[0]])[1]) == 2:
                places = {split_entry(labels[k])[1]: k for k in members}
                down, across = (
                    [*dict.fromkeys(at[i] for at in places if len(at) == 2)] for i in (0, 1)
                )
                is_regular = all(len(at) == 2 for at in places) and len(places) == len(members)
                if is_regular and 2 * len(places) >= len(down) * len(across) > len(down):
                    grids.append((name, places, down, across))
                    del families[name]
        yield from self._listed([title, "value"], families, lambda k: [labels[k], cell(k)], "ln")
        for name, places, down, across in grids:
            if not self.only and max(len(down), len(across)) > _MOST_ROWS:
                down, across = down[:_SHOWN], across[:_SHOWN]
            rows: list[Row] = [
                [i, *(cell(places[i, j]) if (i, j) in places else "" for j in across)] for i in down
            ]
            yield Text()
            yield from self.page.table([name, *across], rows, "ln")
            yield from self._more(len(places) - sum((i, j) in places for i in down for j in across))
