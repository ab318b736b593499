# Two generators share a load. When one fails, the other carries all of it and fails sooner.
name: load-sharing
description: Two generators that share a load.
time_unit: day
times: [10, 30, 60]
measures: [reliability, mttf]

params:
  l: 0.01                     # the failure rate at half load
  l_plus: 0.1                 # and at full load
  l1: l                       # each generator follows those two, unless it is set on its own
  l2: l
  l1_plus: l_plus
  l2_plus: l_plus

components:                   # overload is how many times as fast a survivor ages
  generator1: {life: {rate: l1}, overload: l1_plus/l1}
  generator2: {life: {rate: l2}, overload: l2_plus/l2}
system: {load_share: [generator1, generator2]}

claims:                       # from a university lecture
  - {measure: reliability, time: 10, value: 0.9314}
  - {measure: mttf, value: 60}
  # For equal generators this is exp(-2 l t) + 2 l/(2 l - l_plus) (exp(-l_plus t) - exp(-2 l t)).
  - measure: reliability
    formula: >-
      exp(-(l1 + l2)*t)
      + l1/(l1 + l2 - l2_plus) * (exp(-l2_plus*t) - exp(-(l1 + l2)*t))
      + l2/(l1 + l2 - l1_plus) * (exp(-l1_plus*t) - exp(-(l1 + l2)*t))
  - {measure: mttf, formula: (1 + l1/l2_plus + l2/l1_plus) / (l1 + l2)}
