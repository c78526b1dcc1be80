title: A compartment under a square root runs dry at a known time, and stays there
compartments: {S: 4, R: 0}
time: {stop: 10}
flows:
  - S -> R: sqrt(S)
checks:
  - at(2, S) == 1
  - final(S) == 0 and final(R) == 4
