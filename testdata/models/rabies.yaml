title: Rabies in foxes, after Anderson, Jackson, May and Smith (1981)
time: {stop: 60, unit: year}
compartments: {X: 2, H: 0, Y: 0.01}
parameters: {a: 1, b: 0.5, K: 4, beta: 80, sigma: 13, alpha: 73}
variables: {N: X + H + Y, g: (a - b)/K}
equations:
  X: (a - b)*X - g*X*N - beta*X*Y
  H: beta*X*Y - (sigma + b + g*N)*H
  Y: sigma*H - (alpha + b + g*N)*Y
checks:
  - R0 == beta*sigma*K/((sigma + a)*(alpha + a))
  - critical(K) == (sigma + a)*(alpha + a)/(beta*sigma)
