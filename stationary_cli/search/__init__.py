"""Branching on complementary pairs, which decides what the paper's path leaves open."""
