title: A virus within a host, used up as it infects cells that grow logistically
compartments: {T: 1000, I: 0, V: 1e-3}
parameters: {s: 10, d: 0.02, r: 3, K: 1500, k: 2.4e-5, delta: 0.24, N: 500, c: 2.4}
equations:
  T: s - d*T + r*T*(1 - T/K) - k*V*T
  I: k*V*T - delta*I
  V: N*delta*I - c*V - k*V*T
checks:
  - dfe(T) == K*(r - d + sqrt((r - d)^2 + 4*r*s/K))/(2*r)
  - R0 == N*k*dfe(T)/(c + k*dfe(T))
  - endemic(T) == c/(k*(N - 1))
