"""The ways to an answer, a file for each family, and the orders in which they are tried."""
