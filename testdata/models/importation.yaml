title: Imported cases leave no disease-free state, but an endemic one
compartments: {S: 990, I: 10}
parameters: {beta: 0.05, gamma: 0.1, k: 0.001}
time: {stop: 1000}
flows:
  - S -> I: (beta*I/1000 + k)*S
  - I -> S: gamma*I
checks:
  - endemic(I) == 1000*(beta - gamma - k + sqrt((beta - gamma - k)^2 + 4*beta*k))/(2*beta)
  - final(I) == endemic(I)
  - {claim: R0 == 0.5, set: {k: 0}}
