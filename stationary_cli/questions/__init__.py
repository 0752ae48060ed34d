"""What is built on solving: judging a saved answer, sweeps, and all points."""
