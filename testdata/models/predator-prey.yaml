title: Lotka-Volterra keeps its first integral
compartments: {x: 10, y: 5}
infected: []
parameters: {a: 1.1, b: 0.4, c: 0.4, d: 0.1}
time: {stop: 60}
variables:
  H: d*x - c*ln(x) + b*y - a*ln(y)
equations:
  x: a*x - b*x*y
  y: d*x*y - c*y
checks:
  - always(H == at(0, H))
  - d*peak(x) - c*ln(peak(x)) + a - a*ln(a/b) == at(0, H)
