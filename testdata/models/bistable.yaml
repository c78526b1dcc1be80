title: Incidence in I squared has no linear spread, but two endemic states
compartments: {S: 0.5, I: 0.5}
parameters: {beta: 5, gamma: 1}
flows:
  - S -> I: beta*S*I^2
  - I -> S: gamma*I
checks:
  - R0 == 0 and stable(dfe)
  - count(endemic) == 2
  - endemic(I) == (1 + sqrt(1 - 4*gamma/beta))/2
