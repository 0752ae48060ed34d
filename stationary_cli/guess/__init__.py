"""Estimates of which rows are tight, in floats. Nothing here is trusted."""
