description: Each way of changing in time, from a start that is not 0, and with an empty group.
time: {start: -0.7, stop: 3, step: 0.1}
dimensions:
  group: [full, empty]
compartments:
  X[group]: [10, 0]
  A: 4
  B: 0
  C: 0
  ticks: 0
  λ: 0
parameters:
  base: {schedule: {0: 1, 1: 2}}
  twice: 2*base
  period: 0.1
  size[group]: [10, 0]
flows:
  - X[group] ->: X[group]*size[group]/size[group]
  - -> λ: twice + (mod(t + 0.7, 1) < 0.5)
events:
  - {every: period, from: -1, until: 1, set: {ticks: ticks + 1}}
  - {at: [-5, 2], move: {A -> B: 6, A -> C: 2}, set: {twice: 0}}
checks:
  - ticks == 18
  - B == 3 and C == 1
  - λ == 2*1.7 + 4 + 2
  - X[full] == 10*exp(-3.7) and X[empty] == 0
