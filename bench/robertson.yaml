time: {stop: 1e11}
compartments: {A: 1, B: 0, C: 0}
flows:
  - A -> B: 0.04*A
  - B -> A: 1e4*B*C
  - B -> C: 3e7*B^2
