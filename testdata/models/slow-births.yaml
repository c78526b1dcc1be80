title: Equations pasted from a paper, with slow births and a fast disease
compartments: {S: 9e6, E: 0, I: 10, R: 0}
parameters:
  Λ: 400
  μ: 4e-5
  β: 0.6
  σ: 0.2
  γ: 0.1
  δ: 0.01
variables: {N: S + E + I + R}
equations:
  S': Λ − β·S·I/N − μ·S
  E': β·S·I/N − (σ + μ)·E
  I': σ·E − (γ + μ + δ)·I
  R': γ·I − μ·R
checks:
  - {claim: R0 == β*σ/((σ + μ)*(γ + μ + δ)), for: all}
  - {claim: endemic(S/N) == 1/R0 and endemic(Rt) == 1, for: all}
  - stable(endemic) and spiral(endemic)
