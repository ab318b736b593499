# R(t) = exp(-a t^b). Try --set b=0.5 (early failures), b=1 (a constant rate), and b=3 or 5 (wear).
name: weibull
description: One unit with a Weibull life.
times: [0.5, 1, 1.5]
measures: [reliability, mttf, life_stddev]
params: {a: 1, b: 2}

components:
  # The same life is {shape: b, scale: a^(-1/b)}. It can also be given by its mean.
  unit: {life: {weibull: {shape: b, hazard_coefficient: a}}}
system: unit

claims:                       # from a university lecture
  - {measure: reliability, formula: exp(-a*t^b)}
  - {measure: mttf, formula: a^(-1/b) * gamma(1 + 1/b)}
  - {measure: life_stddev, formula: sqrt(a^(-2/b) * (gamma(1 + 2/b) - gamma(1 + 1/b)^2))}
