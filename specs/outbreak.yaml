name: outbreak
title: Fitting an outbreak to reported cases and deaths
description: |
  The data are not real. epirun simulated them from this model, with beta 0.5, 400 infectious
  people at the start and a fatality of 0.004. A fit comes near those values, but less so
  for the 400, because chance in the first days moves the whole wave.

# To fit:   epirun fit specs/outbreak.yaml --plot fit.svg
# The data: epirun simulate specs/outbreak.yaml --scenario truth --solver gillespie --seed 1
#             --column 'incidence(report)' --column 'incidence(death)', without the first row
time: {start: 2030-03-01, stop: 2030-06-07, unit: day}

compartments:
  S: {initial: N - I, doc: Susceptible}
  E: {initial: 0, doc: Infected but not yet infectious}
  I: {initial: 100, doc: Infectious}
  R: {initial: 0, doc: Recovered}
infected: [E, I]

parameters:
  N: {value: 500000, doc: Size of the population}
  beta: {value: 0.4, doc: Transmission rate}
  sigma: {value: 0.5, doc: Rate of becoming infectious}
  gamma: {value: 0.25, doc: Rate at which infectiousness ends}
  rho: {value: 0.01, range: [0, 1], doc: Share of cases that are reported}
  fatality: {value: 0.01, range: [0, 1], doc: Share of cases who die}

flows:
  - S -> E: beta*S*I/N
  - E -> I: rho*sigma*E
    name: report
  - E -> I: (1 - rho)*sigma*E
  - I -> R: (1 - fatality)*gamma*I
  - I ->: fatality*gamma*I
    name: death

scenarios:
  truth:
    doc: The values that made the data
    set: {beta: 0.5, I: 400, fatality: 0.004}

fit:
  data: {file: data/outbreak.csv, time: date}
  observe: # each column of the file, and what it is in the model
    cases: {model: incidence(report), noise: poisson}
    deaths: {model: incidence(death), noise: poisson}
  estimate: # the values above are only where the search begins
    beta: [0.1, 2]
    I: [1, 10000]
    fatality: {range: [0, 0.1], prior: "beta(1, 100)"}

checks:
  - claim: R0 == beta/gamma
    for: all
