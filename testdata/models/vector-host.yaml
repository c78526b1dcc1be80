title: Ross-Macdonald in proportions, where the susceptibles are only implied
compartments: {x: 0.01, y: 0}
parameters:
  a: 0.3
  b: {value: 0.5, range: [0.1, 1]}
  c: {value: 0.5, range: [0.1, 1]}
  m: 2
  r: 0.05
  g: 0.1
equations:
  dx/dt: m*a*b*y*(1 - x) - r*x
  dy/dt: a*c*x*(1 - y) - g*y
checks:
  - {claim: R0 == sqrt(m*a^2*b*c/(r*g)), for: all}
  - {claim: R0 <= 1 or endemic(x) == (R0^2 - 1)/(R0^2 + a*c/g), for: all}
  - stable(endemic)
