"""Newton's method for a nonlinear F, each step of which solves an affine problem."""
