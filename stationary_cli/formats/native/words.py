"""The words by which variables go in equations."""

import re
from collections.abc import Iterable, Sequence

from ...expressions.tokens import INDEXED, WORD

_NUMBER = re.compile(r"[0-9]+(?:[eE][0-9]*)?")


def words_for(labels: Sequence[str], letter: str = "x") -> list[str]:
    """Returns a word for each label that no expression can misread.

    A label that is no word has _ in place of each run of other characters: hill-east is hill_east.
    One that begins with a digit gets `letter` in front, since 2x could be a product. One that would
    repeat a word gets its number too.
    """
    taken = {label for label in labels if is_word(label)}
    words: dict[str, None] = {}
    for j, label in enumerate(labels, 1):
        word = label if label in taken else "_".join(WORD.findall(label)) or f"{letter}{j}"
        word = f"{letter}_{word}" if word[0].isdigit() else word
        while word in words or (word != label and word in taken):
            word += f"_{j}"
        words[word] = None
    return list(words)


def is_word(text: str) -> bool:
    """Whether the text can be a name in an expression. A number, or the start of one, cannot."""
    return bool(WORD.fullmatch(text)) and not _NUMBER.fullmatch(text)


def is_name(text: str) -> bool:
    """Whether the text is a word, or a word with indices such as x[1]."""
    return is_word(text) or bool(INDEXED.fullmatch(text))


def misread_labels(
    labels: Sequence[str], words: Sequence[str], written: Iterable[str], defined: Sequence[str]
) -> dict[str, str]:
    """Returns the labels that an expression would take for something else, each with its word.

    N-S would be a difference if N and S are names. 2025 would be a number; that is taken as meant
    only if the text that is `written` also has the variable's word.
    """
    odd = {label: word for label, word in zip(labels, words, strict=True) if not is_name(label)}
    if not odd:
        return {}
    names, used = {*words, *defined}, set(WORD.findall(" ".join(written)))
    misread = {}
    for label, word in odd.items():
        parts = [part.lstrip("0123456789") for part in WORD.findall(label)]
        if all(part in names for part in parts if part) and (any(parts) or word not in used):
            misread[label] = word
    return {label: word for label, word in misread.items() if label.strip()}
