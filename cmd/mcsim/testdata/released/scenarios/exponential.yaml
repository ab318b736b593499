# The smallest model: one unit that fails at a constant rate.
name: exponential
description: One unit with a constant failure rate.
time_unit: h                  # what bare numbers mean; 0.24/day or 2 weeks would be converted
times: [10, 100]
levels: [0.9]                 # reliable_life is the time at which reliability falls to this
measures: [reliability, mttf, reliable_life]
params: {rate: 0.01}

components:
  unit: {life: {rate: rate}}  # or {mean: 100}
system: unit

claims:                       # from a university lecture
  - {measure: mttf, value: 100}
  - {measure: reliable_life, level: 0.9, value: 10.54}
  - {measure: reliability, formula: exp(-rate*t)}
  - {measure: mttf, formula: 1/rate}
