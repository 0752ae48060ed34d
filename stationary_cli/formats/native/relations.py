"""Reads typed relations: the constraints under `subject_to`, and the equations."""

from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from ...errors import InputError
from ...expressions.graph import ONE, Terms, add_to, is_constant
from ...expressions.parser import Parser
from .entries import text_of, within
from .lines import refuse_folded_relations
from .yaml_tree import Node

_REVERSED = {"<=": ">=", ">=": "<=", "=": "="}


class Relation(NamedTuple):
    """Its terms are at most 0, or for "=" exactly 0. `sign` is the relation as it was typed, with
    the variables on the left."""

    name: str
    text: str
    terms: Terms
    sign: str
    node: Node


def read_relation(
    parser: Parser, key: str, name: str, node: Node, parameter: int
) -> list[Relation]:
    """Returns one relation, or the two of a range. `parameter` is the graph's index of a sweep's t,
    which counts as a constant."""
    with within(name or key, node):
        refuse_folded_relations(node)
        sides, signs = parser.relation(text_of(node))
        if key == "equations" and signs != ["="]:
            raise InputError(
                "expected one =, as in x + y = 10; an inequality belongs under subject_to"
            )
        if signs not in (["<="], [">="], ["="], ["<="] * 2, [">="] * 2):
            raise InputError("expected one <=, >= or =, or a range such as 1 <= x + y <= 3")
    relations = []
    for (left, right), texts, sign in zip(
        pairwise(sides), pairwise(parser.texts_of_sides()), signs, strict=True
    ):
        text = f" {sign} ".join(texts)
        if left.keys() <= {ONE, parameter} and not is_constant(right):
            left, right, sign = right, left, _REVERSED[sign]
        terms = add_to(dict(right), left, -1) if sign == ">=" else add_to(dict(left), right, -1)
        side = " (lower)" if sign == ">=" else " (upper)"
        relations.append(Relation(name and name + side * (len(signs) > 1), text, terms, sign, node))
    return sorted(relations, key=attrgetter("sign"))


def read_component(parser: Parser, label: str, node: Node) -> Terms | Relation:
    """Returns a variable's component of F, which for `a >= b` is a - b; or its equation."""
    with within(f"F of {label}", node):
        sides, signs = parser.relation(text_of(node))
        if len(signs) > 1:
            raise InputError("expected an expression, or one relation such as supply >= demand")
    if not signs:
        return sides[0]
    larger, smaller = sides[:: -1 if signs == ["<="] else 1]
    terms = add_to(dict(larger), smaller, -1)
    return (
        Relation("", " = ".join(parser.texts_of_sides()), terms, "=", node)
        if signs == ["="]
        else terms
    )
