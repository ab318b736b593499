# Each tube has R(t) = exp(-25 t^2), with t in years. What is the chance that none fails in 2 months?
name: radio-tubes
description: Six radio tubes in series.
time_unit: year
times: [2 months]             # a number may carry its own unit
measures: [reliability, mttf]

components:
  tube:
    count: 6                  # six identical units, which fail independently
    life: {weibull: {shape: 2, hazard_coefficient: 25}}
system: {series: [tube]}

claims:
  # A university lecture rounds each tube's chance, 0.4994, to a half.
  - {measure: reliability, time: 2 months, value: 0.5^6, tolerance: 0.0005}
  - {measure: reliability, time: 2 months, value: 0.0155}
  - {measure: reliability, formula: exp(-6*25*t^2), tolerance: 0.0005}
  - {measure: mttf, formula: gamma(1.5) / sqrt(6*25), tolerance: 0.0005}
