title: Saturating incidence, with a total that is conserved only because births equal deaths
compartments: {S: 0.9, I: 0.1, R: 0}
parameters: {beta: 0.8, alpha: 4, gamma: 0.2, b: 0.02, d: b}
flows:
  - -> S: b*(S + I + R)
  - S -> I: beta*S*I/(1 + alpha*I)
  - I -> R: gamma*I
  - S ->: d*S
  - I ->: d*I
  - R ->: d*R
checks:
  - {claim: R0 == beta/(gamma + d), for: all}
  - {claim: R0 <= 1 or endemic(I) == d*(R0 - 1)/(beta + alpha*d), for: all}
