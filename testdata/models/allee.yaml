title: A disease in hosts that die out when they are too few
compartments: {P: 0.9, I: 0.05}
infected: [I]
parameters: {r: 0.2, u: 0.1, alpha: 0.1, d: 0.25, sigma: 4.2}
equations:
  P: r*(1 - P)*(P - u)*P - alpha*I
  I: ((sigma - 1)*P - alpha - d - r*u - sigma*I)*I
checks:
  - dfe(P) == 1
