title: Waiting would vaccinate everyone, so R0 is that of the cleared start
compartments: {S: 890, V: 100, I: 10, R: 0}
parameters: {beta: 0.3, gamma: 0.1, nu: 0.01}
flows:
  - S -> I: beta*S*I/1000
  - S -> V: nu*S
  - I -> R: gamma*I
checks:
  - R0 == 0.9*beta/gamma
  - {claim: "at(50, S) == 890*exp(-50*nu)", set: {beta: 0}}
