"""Our own problem files: YAML, JSON and CSV."""
