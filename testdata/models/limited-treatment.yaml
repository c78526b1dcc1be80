title: Treatment with a capacity, after Wang (2006)
compartments: {S: 100, I: 20}
parameters: {A: 60, d: 0.2, lambda: 0.027, removal: 1, k: 2.5, I0: 10}
equations:
  S: A - d*S - lambda*S*I
  I: lambda*S*I - removal*I - k*min(I, I0)
checks:
  - R0 == lambda*A/(d*(removal + k))
  - count(endemic) == 3
