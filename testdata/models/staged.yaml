title: A chain of equal infectious stages keeps R0, and its repeated eigenvalue stays real
dimensions:
  k: 1..5
compartments:
  S: 999
  I[k]: [1, 0, 0, 0, 0]
  R: 0
parameters: {beta: 0.4, gamma: 0.2, N: 1000}
time: {stop: 400}
flows:
  - S -> I[1]: beta*S*sum(I)/N
  - I[k] -> I[k+1]: 5*gamma*I[k]
  - I[5] -> R: 5*gamma*I[5]
checks:
  - {claim: R0 == beta/gamma*1000/N, for: all}
  - ln(999/final(S)) == R0*final(R)/N
  - {claim: not spiral(dfe), set: {beta: 0}}
