# A spatial price equilibrium: two farms, two towns.
#
# z is the shipment on each route. w is the farm's price plus freight less the town's
# price, so goods move only on routes where w = 0.
#   Farm prices: hill 2 + supply, vale 4 + supply.
#   Town prices: east 20 - demand, west 26 - 2 demand.
#   Freight: hill-east 1, hill-west 5, vale-east 4, vale-west 2.
kind: lcp
name: Spatial price equilibrium
variables: [hill-east, hill-west, vale-east, vale-west]
M:
  - [2, 1, 1, 0]
  - [1, 3, 0, 2]
  - [1, 0, 2, 1]
  - [0, 2, 1, 3]
q: [-17, -19, -12, -20]
