# A part that wears out is replaced when it fails, or more cheaply at a set age. Find the best age with
#   mcsim optimize --scenario age-replacement --minimize cost_rate --over age=100:2000
name: age-replacement
description: When to replace a part that wears out.
time_unit: h
times: [10_000]
measures: [cost_rate, cost]   # per hour in the long run, and in all up to each report time

params:
  age: 493
  shape: 2.5                  # replacing early pays only if this is above 1
  scale: 1000
  planned_cost: 1
  failure_cost: 5

components:
  part:
    life: {weibull: {shape: shape, scale: scale}}
    repair: {fixed: 0}        # a replacement takes no time
    preventive: {at_age: age} # add "takes: 4" if it does
    costs: {preventive: planned_cost, repair: failure_cost}
system: part

claims:
  # (planned_cost R(age) + failure_cost (1 - R(age))) over the integral of R from 0 to age. The example
  # is ReliaWiki's; the Python library "reliability" gives this least cost, at an age of about 493.
  - {measure: cost_rate, value: 0.003462}
