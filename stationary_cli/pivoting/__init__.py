"""The tableaus and ratio tests of the two arithmetics. The five steps are written against these."""
