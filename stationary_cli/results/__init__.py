"""What solving returns, and what a saved answer claims."""
