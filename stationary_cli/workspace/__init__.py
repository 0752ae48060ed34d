"""What every strategy works with: the settings, the problem's forms, and verified outcomes."""
