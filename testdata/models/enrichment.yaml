title: The prey and predator of Rosenzweig and MacArthur, which begin to cycle as K grows
compartments: {x: 1, y: 0.5}
infected: []
parameters: {K: 2, d: 0.5}
equations:
  x: x*(1 - x/K) - x*y/(1 + x)
  y: x*y/(1 + x) - d*y
checks:
  - dfe(x) == d/(1 - d) and stable(dfe) and spiral(dfe)
