"""Matrices in files of their own."""
