title: Rates that depend on time, smoothly and with jumps
compartments: {A: 1, B: 0, C: 0}
time: {stop: 1000}
equations:
  A: 0.01*cos(2*pi*t/365)*A
  B: if(400 <= t < 400.001, 1000, 0)
  C: mod(t, 7) < 2
checks:
  - final(A) == exp(3.65/(2*pi)*sin(2*pi*1000/365))
  - peak(A) == exp(3.65/(2*pi))
  - final(B) == 1
  - final(C) == 286
