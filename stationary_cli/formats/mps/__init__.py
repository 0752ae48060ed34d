"""Linear and quadratic programs in the MPS and QPS formats."""
