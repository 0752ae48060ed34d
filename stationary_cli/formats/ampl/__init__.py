"""AMPL's formats: models in .nl files, and answers in .sol files."""
