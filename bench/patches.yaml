title: SEIR in 16 ages and 1,000 patches on a line
time: {stop: 200}
dimensions:
  age: {labels: 0..15, indices: [a, b]}
  patch: {labels: 0..999, indices: [p]}
compartments:
  S[a, p]: 9000 - 400*a
  E[a, p]: 0
  I[a, p]: if(mod(p, 10) == 0, 10, 0)
  R[a, p]: 0
parameters:
  C[a, b]: 3/(1 + abs(a - b))
  q[p]: 0.03 + 0.005*sin(p/7)
  sigma: 0.25
  gamma: 0.2
  m: 0.01
variables:
  N[a, p]: S[a, p] + E[a, p] + I[a, p] + R[a, p]
flows:
  - S[a, p] -> E[a, p]: q[p]*S[a, p]*sum(b, C[a, b]*I[b, p]/N[b, p])
    name: infection
  - E[a, p] -> I[a, p]: sigma*E[a, p]
  - I[a, p] -> R[a, p]: gamma*I[a, p]
  - S[a, p] -> S[a, p+1]: m*S[a, p]
  - S[a, p] -> S[a, p-1]: m*S[a, p]
  - E[a, p] -> E[a, p+1]: m*E[a, p]
  - E[a, p] -> E[a, p-1]: m*E[a, p]
  - I[a, p] -> I[a, p+1]: m*I[a, p]
  - I[a, p] -> I[a, p-1]: m*I[a, p]
  - R[a, p] -> R[a, p+1]: m*R[a, p]
  - R[a, p] -> R[a, p-1]: m*R[a, p]
