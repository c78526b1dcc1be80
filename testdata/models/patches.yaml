title: Equal patches on a line have the R0 of one
dimensions:
  age: {labels: [young, old], indices: [a, b]}
  patch: {labels: 1..5, indices: [p]}
compartments:
  S[a, p]: 500 - I[a, p]
  I[a, p]: if(p == 1, 1, 0)
  R[a, p]: 0
parameters:
  C[age, age]: [[3, 1], [1, 3]]
  q: 0.05
  gamma: 0.1
  m: 0.01
  omega: 0.01
flows:
  - S[a, p] -> I[a, p]: q*S[a, p]*sum(b, C[a, b]*I[b, p])/500
  - I[a, p] -> R[a, p]: gamma*I[a, p]
  - R[a, p] -> S[a, p]: omega*R[a, p]
  - I[a, p] -> I[a, p+1]: m*I[a, p]
  - I[a, p] -> I[a, p-1]: m*I[a, p]
checks:
  - R0 == 4*q/gamma
  - endemic(sum(S)) == 5000/R0
  - always(sum(S) + sum(I) + sum(R) == 5000)
