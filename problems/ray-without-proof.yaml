# A ray that proves nothing: --search finds a stationary point.
#
# C is not monotone and X is unbounded. The path runs off along a ray, yet F vanishes
# at (2, 1).
name: A path that misses
variables: [u, v]
C:
  - [-1, 3]
  - [ 0, 1]
c: [-1, -1]
constraints: [floor]
A: [[-1, 1]]
a: [-1]
lower: 0
x0: [4, 0]
