"""`solve` itself: its arguments, the result and its message."""
