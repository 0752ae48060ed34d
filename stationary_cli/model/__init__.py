"""The problem: its set X, its map F, its kinds and its names."""
