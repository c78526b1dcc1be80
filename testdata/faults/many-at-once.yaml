time: {start: 10, stop: 5}  # error: E211
solver: {method: euler}  # error: rk4
dimensions:
  age: [child, adult]
compartments:
  S[age]: [1, 2, 3]  # error: 3 values
  I[age]: {child: 1}  # error: adult
  R: 0
  t: 0  # error: time
  2x: 0  # error: E203
infected: [I, E]  # error: E202
parameters:
  beta: 2*R  # error: variables
  gamma: 1/0  # error: E208
  R: 1  # error: already a compartment
  share: 75%  # error: E201
variables:
  a: b + 1  # error: circular
  b: a
flows:
  - S[age] -> I[age]: beta(S[age] + 1)  # error: write the *
  - I[age] -> R: gamma*I  # error: E205
  - I[age] -> R: I[age+1]  # error: steps off
  - R -> S[child]: exp(1, 2)  # error: 1 argument
  - R -> S[child]: R0*R  # error: E207
  - R -> S[child]: (R  # error: E201
  - R -> S[child] -> I[child]: R  # error: one arrow
scenarios:
  base: {set: {share: 1}}  # error: base
checks:
  - peak(R)  # error: not a claim
  - {claim: R0 > 1, scenario: lockdown}  # error: lockdown
  - total(births) > 0  # error: births
