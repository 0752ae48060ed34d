"""One verified answer: which start is tried when, and what is said of it."""
