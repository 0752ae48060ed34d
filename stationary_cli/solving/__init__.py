"""`solve` itself: its arguments, close calls, the result and its message."""
