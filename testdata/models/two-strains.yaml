title: Two strains compete for one host, and the fitter one excludes the other
time: {stop: 3000}
compartments: {S: 0.98, I1: 0.01, I2: 0.01, R: 0}
parameters: {b1: 0.5, b2: 0.3, g1: 0.1, g2: 0.1, mu: 0.02}
flows:
  - -> S: mu
  - S -> I1: b1*S*I1
  - S -> I2: b2*S*I2
  - I1 -> R: g1*I1
  - I2 -> R: g2*I2
  - S ->: mu*S
  - I1 ->: mu*I1
  - I2 ->: mu*I2
  - R ->: mu*R
checks:
  - claim: R0 == max(b1/(g1 + mu), b2/(g2 + mu))
    for: all
  - claim: count(endemic) == (b1 > g1 + mu) + (b2 > g2 + mu)
    for: all
  - endemic(I2) == 0 and endemic(S) == 1/R0
  - final(I1) == endemic(I1)
