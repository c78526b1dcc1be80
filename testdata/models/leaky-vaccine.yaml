title: The SIS model with a leaky vaccine of Kribs-Zaleta and Velasco-Hernández (2000)
compartments: {S: 0.9, V: 0, I: 0.1}
parameters: {beta: 10, c: 1, mu: 0.01, phi: 1, theta: 0.02, sigma: {value: 0.05, range: [0, 1]}}
flows:
  - -> S: mu
  - S -> I: beta*S*I
  - V -> I: sigma*beta*V*I
  - S -> V: phi*S
  - V -> S: theta*V
  - I -> S: c*I
  - S ->: mu*S
  - V ->: mu*V
  - I ->: mu*I
checks:
  - claim: R0 == beta/(mu + c)*(mu + theta + sigma*phi)/(mu + theta + phi)
    for: all
  - R0 < 1 and count(endemic) == 2
  - critical(beta) == beta/R0
  - elasticity(R0, phi) == sigma*phi/(mu + theta + sigma*phi) - phi/(mu + theta + phi)
