"""Arrays as users give them: their exact values, shapes and limits, and their order by labels."""
