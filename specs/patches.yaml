name: patches
title: A wave along a chain of towns
description: All the numbers are made up. People move to the next town on either side, and the disease starts in the first.

time: {stop: 300, unit: day}

dimensions:
  town: {labels: 1..10, indices: [k]}

compartments:
  S[k]: {initial: "N - I[k]", doc: Susceptible}
  I[k]: {initial: "if(k == 1, 10, 0)", doc: Infectious}
  R[k]: {initial: 0, doc: Recovered}
infected: [I]

parameters:
  N: {value: 10000, doc: People in each town}
  beta: {value: 0.5, doc: Transmission rate}
  gamma: {value: 0.2, doc: Recovery rate}
  m: {value: 0.001, doc: Rate of moving to each neighbour}

# A flow that would step off the end of the chain is left out there.
flows:
  - S[k] -> I[k]: beta*S[k]*I[k]/(S[k] + I[k] + R[k])
    name: infection
  - I[k] -> R[k]: gamma*I[k]
  - S[k] -> S[k+1]: m*S[k]
  - S[k] -> S[k-1]: m*S[k]
  - I[k] -> I[k+1]: m*I[k]
  - I[k] -> I[k-1]: m*I[k]
  - R[k] -> R[k+1]: m*R[k]
  - R[k] -> R[k-1]: m*R[k]

scenarios:
  fast-travel:
    doc: People mix within minutes, which makes the model stiff
    set: {m: 1000}

checks:
  - claim: R0 == beta/gamma
    doc: Towns that are alike have the R0 of one
  - peak_time(I[1]) < peak_time(I[5]) < peak_time(I[10])
  - always(S[3] + I[3] + R[3] == N)
  - claim: peak(sum(I)) == 10*N*(1 - (1 + ln(R0*(1 - 1/N)))/R0)
    scenario: fast-travel
    doc: With fast travel the chain is one population
