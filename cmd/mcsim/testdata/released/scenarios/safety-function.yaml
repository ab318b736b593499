# A trip with two channels, of which one must work (1oo2). A dangerous failure stays hidden until
# the next proof test. The mean unavailability is the average probability of failure on demand, PFDavg.
name: safety-function
description: A 1oo2 safety function with proof tests and common cause.
time_unit: h
times: [1 year, 10 years]
measures: [mean_unavailability]

params:
  lambda_du: 5e-6             # dangerous undetected failures of one channel; the same as 5000 FIT
  beta: 2%                    # the share of them that takes out both channels
  test_interval: 1 year
  repair_time: 8

components:
  channel:
    count: 2
    life: {rate: lambda_du}
    inspection: {every: test_interval}
    repair: {fixed: repair_time}
system: {parallel: [channel]}     # for 2oo3, set count to 3 and add "need: 2"
common_cause:
  - {name: both channels, members: [channel], beta: beta}

claims:
  # Up to the first test, the pair survives with chance 2 exp(-l t) - exp(-(2 - beta) l t).
  - measure: mean_unavailability
    time: test_interval
    formula: >-
      1 - 2*(1 - exp(-lambda_du*t)) / (lambda_du*t)
      + (1 - exp(-(2 - beta)*lambda_du*t)) / ((2 - beta)*lambda_du*t)
  # The approximation in table B.3 of IEC 61508-6, as quoted by the PRISM SIL Engine project.
  - {measure: mean_unavailability, time: 10 years, value: 1.1e-3}
