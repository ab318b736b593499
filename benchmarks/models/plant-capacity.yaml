name: plant-capacity
description: Ten stages in series, each a pair of repairable Weibull units, and their mean capacity over a year.
time_unit: h
times: [1 year]
measures: [mean_capacity]
components:
  stage1: &pair
    count: 2
    life: {weibull: {shape: 1.5, scale: 1000}}
    repair: {lognormal: {mu: 3, sigma: 0.5}}
  stage2: *pair
  stage3: *pair
  stage4: *pair
  stage5: *pair
  stage6: *pair
  stage7: *pair
  stage8: *pair
  stage9: *pair
  stage10: *pair
system:
  series:
    - parallel: [stage1]
    - parallel: [stage2]
    - parallel: [stage3]
    - parallel: [stage4]
    - parallel: [stage5]
    - parallel: [stage6]
    - parallel: [stage7]
    - parallel: [stage8]
    - parallel: [stage9]
    - parallel: [stage10]
