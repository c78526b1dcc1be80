title: Codeço's model, in which infection passes through water
compartments: {S: 9999, I: 1, B: 0}
parameters: {H: 10000, n: 0.0001, a: 1, K: 1e6, r: 0.2, e: 10, m: 0.33}
flows:
  - -> S: n*H
  - S ->: n*S
  - S -> I: a*B/(K + B)*S
  - I ->: r*I
  - -> B: e*I
  - B ->: m*B
checks:
  - {claim: R0 == a*e*H/(r*K*m), for: all}
  - {claim: count(endemic) == (R0 > 1), for: all}
