"""The paper's five steps, a file for each, and the frame that the first three share."""
