"""The verifier, which imports no solving code."""
