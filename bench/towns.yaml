title: SEIR in 16 ages and 32 towns, stiff because people move between neighbours within minutes
time: {stop: 200}
dimensions:
  town: {labels: 0..31, indices: [p]}
  age: {labels: 0..15, indices: [a, b]}
compartments:
  S[p, a]: N[a]
  E[p, a]: 0
  I[p, a]: if(p == 0, 10, 0)
  R[p, a]: 0
parameters:
  N[a]: 9000 - 400*a
  C[a, b]: 3/(1 + abs(a - b))
  q[p]: 0.02 + 0.0005*p
  sigma: 0.25
  gamma: 0.2
  m: 200
flows:
  - S[p, a] -> E[p, a]: q[p]*S[p, a]*sum(b, C[a, b]*(I[p, b]/N[b]))
  - E[p, a] -> I[p, a]: sigma*E[p, a]
  - I[p, a] -> R[p, a]: gamma*I[p, a]
  - S[p, a] -> S[p+1, a]: m*S[p, a]
  - S[p, a] -> S[p-1, a]: m*S[p, a]
  - E[p, a] -> E[p+1, a]: m*E[p, a]
  - E[p, a] -> E[p-1, a]: m*E[p, a]
  - I[p, a] -> I[p+1, a]: m*I[p, a]
  - I[p, a] -> I[p-1, a]: m*I[p, a]
  - R[p, a] -> R[p+1, a]: m*R[p, a]
  - R[p, a] -> R[p-1, a]: m*R[p, a]
