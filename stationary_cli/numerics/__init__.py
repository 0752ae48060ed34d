"""Numbers and matrices, knowing no problem."""
