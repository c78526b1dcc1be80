time: {stop: 1000}
compartments: {S: 9990, I: 10, R: 0}
parameters: {beta: 0.3, gamma: 0.1}
variables:
  N: S + I + R
flows:
  - S -> I: beta*S*I/N
  - I -> R: gamma*I
