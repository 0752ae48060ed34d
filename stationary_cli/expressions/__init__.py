"""Expressions: their graph, their text, their expansion, and their values and derivatives."""
