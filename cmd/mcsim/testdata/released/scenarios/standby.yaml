# A spare takes over when the main unit fails, unless it has itself failed while waiting.
name: standby
description: A main unit with a warm spare and a perfect switch.
time_unit: day
times: [10, 30, 100]
measures: [reliability, mttf]

params:
  l1: 0.01                    # the failure rate of the main unit
  l2: 0.1                     # of the spare while it runs
  l2_minus: 0.001             # of the spare while it waits

components:
  main: {life: {rate: l1}}
  spare: {life: {rate: l2}, dormancy: l2_minus/l2}    # dormancy is 0 for a cold spare, 1 for a hot one
system: {standby: [main, spare]}                      # add "switch_success: 0.99" for a switch that can fail

claims:                       # from a university lecture
  - measure: reliability
    formula: exp(-l1*t) + l1/(l1 + l2_minus - l2) * (exp(-l2*t) - exp(-(l1 + l2_minus)*t))
  - {measure: mttf, formula: 1/l1 + l1/((l1 + l2_minus)*l2)}
