name: lockdown
title: A lockdown that begins when hospitals fill, on a calendar
description: All the numbers are made up. Contacts fall in the summer, and treatment improves in the autumn.

# With a start date, any time may be a date. t still counts days from the start.
time: {start: 2030-02-01, stop: 2031-02-01, unit: day}

compartments:
  S: {initial: N - I, doc: Susceptible}
  I: {initial: 50, doc: Infectious}
  H: {initial: 0, doc: In hospital}
  R: {initial: 0, doc: Recovered}
infected: [I]

parameters:
  N: {value: 500000, doc: Size of the population}
  beta:
    schedule: {2030-05-01: 0.4, 2030-07-15: 0.3, 2030-10-01: 0.4}
    interpolate: linear
    doc: Transmission rate
  stay:
    schedule: {2030-02-01: 10, 2030-09-01: 7}
    doc: Days in hospital
  gamma: {value: 0.2, doc: Rate at which infectiousness ends}
  p: {value: 0.02, range: [0, 1], doc: Share of cases who go to hospital}
  mixing: {value: 1, range: [0, 1], doc: Share of the usual contacts that people keep}
  alarm: {value: 100, doc: Patients at which the lockdown begins}

flows:
  - S -> I: mixing*beta*S*I/N
    name: infection
  - I -> H: p*gamma*I
    name: admission
  - I -> R: (1 - p)*gamma*I
  - H -> R: H/stay

# The gap between the two levels keeps the lockdown from flickering on and off.
events:
  - when: H > alarm
    set: {mixing: 0.3}
    doc: The lockdown begins
  - when: H < alarm/4
    set: {mixing: 1}
    doc: It is lifted

scenarios:
  no-lockdown: {set: {alarm: 1e9}}

checks:
  - R0 == 2
  - at(date("2030-07-15"), beta) == 0.3
  - claim: always(H <= alarm or mixing == 0.3)
    doc: There is a lockdown whenever the alarm level is passed
  - peak(H) < 2*alarm
  - {claim: peak(H) > 10*100, scenario: no-lockdown}
  - claim: at(28, incidence(infection, 7)) == at(21, S) - at(28, S)
    doc: The cases of the fourth week
