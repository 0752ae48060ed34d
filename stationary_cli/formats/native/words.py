"""The words by which variables go in equations."""

import re
from collections.abc import Sequence

from ...expressions.parser import WORD


def words_for(labels: Sequence[str], letter: str = "x") -> list[str]:
    """A label that is no word has _ in place of each run of other characters: hill-east is
    hill_east. One that would repeat a word gets its number too."""
    valid = {label for label in labels if _is_word(label)}
    words: dict[str, None] = {}
    for j, label in enumerate(labels, 1):
        word = label if label in valid else "_".join(WORD.findall(label)) or f"{letter}{j}"
        word = word if _is_word(word) else f"{letter}_{word}"
        while word in words or (word != label and word in valid):
            word += f"_{j}"
        words[word] = None
    return list(words)


def _is_word(text: str) -> bool:
    return bool(WORD.fullmatch(text)) and not re.fullmatch(r"[0-9]+(?:[eE][0-9]+)?", text)
