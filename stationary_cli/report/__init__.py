"""Results for people and for programs: the terminal, JSON, CSV, LaTeX and plots."""
