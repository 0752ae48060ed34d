"""The forms in which the solver works on a problem: scaled, as one stack of rows, or as an LCP."""
