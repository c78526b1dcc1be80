time: {start: 2020-03-01}
compartments: {x: 0}
parameters:
  lockdown: 15/03/2020  # error: looks like a date
  hourly: 1/14/24
equations:
  x: if(t > 2020-03-15, hourly, lockdown)  # error: date("2020-03-15")
events:
  - {at: 3/15/20, set: {x: 0}}  # error: year in full
  - {at: 03/04/2020, set: {x: 0}}  # error: day or the month
  - {at: 2020-02-30, set: {x: 0}}  # error: not a date
