# A nonconvex QP, whose KKT point is not its global minimum.
#
# Minimise -u^2 + v^2 - u - 2v, a saddle, on a box with one corner cut off.
# The path ends at the local minimum (3/2, 1/2). The global one, at (-3, 1), is found
# from another start: try --x0 -2,0.
kind: qp
name: A saddle on a polygon
variables: [u, v]
C: [[-2, 0], [0, 2]]
c: [-1, -2]
constraints: [corner]
A: [[1, 1]]
a: [2]
lower: [-3, -1]
upper: [3/2, 2]
