name: ages
title: Three age groups, with their sizes and contacts from files
description: All the numbers are made up. A row of the contact matrix holds the daily contacts of one person of that group.

time: {stop: 250, unit: day}

# The labels come from the first column of the file. a and b both run over them.
dimensions:
  age: {file: data/people.csv, indices: [a, b]}

compartments:
  S[a]: {initial: "N[a] - I[a]", doc: Susceptible}
  I[a]: {initial: 5, doc: Infectious}
  R[a]: {initial: 0, doc: Recovered}
infected: [I]

# Rows and columns are matched by their labels, in any order.
parameters:
  N[a]: {file: data/people.csv, column: population, doc: People in each group}
  C[a, b]: {file: data/contacts.csv, doc: Daily contacts of a person in a with people in b}
  q: {value: 0.03, range: [0, 1], doc: Chance that a contact infects}
  gamma: {value: 0.2, doc: Recovery rate}

flows:
  - S[a] -> I[a]: q*S[a]*sum(b, C[a, b]*I[b]/N[b])
    name: infection
  - I[a] -> R[a]: gamma*I[a]

scenarios:
  schools-closed:
    doc: Children meet few other children
    set:
      C[child, child]: 2

checks:
  - claim: N[child]*C[child, adult] == N[adult]*C[adult, child]
    doc: The contacts are reciprocal
  - claim: ln(at(0, S[senior])/final(S[senior])) == q/gamma*sum(b, C[senior, b]*final(R[b])/N[b])
    doc: The final size equation, for one group
  - total(infection[child]) == at(0, S[child]) - final(S[child])
  - final(R[child]/N[child]) > final(R[senior]/N[senior])
