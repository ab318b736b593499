name: station
description: Six stages of two running pumps and a warm spare, with two fitters, reported 100 times a year.
time_unit: h
times: "87.6:8760:87.6"
measures: [availability, mean_availability]
components:
  stage1: &pumps
    count: 3
    life: {weibull: {shape: 1.5, scale: 1000}}
    repair: {lognormal: {mu: 3, sigma: 0.5}}
    dormancy: 0.1
    crew: fitters
  stage2: *pumps
  stage3: *pumps
  stage4: *pumps
  stage5: *pumps
  stage6: *pumps
crews: {fitters: 2}
system:
  series:
    - {standby: [stage1], need: 2}
    - {standby: [stage2], need: 2}
    - {standby: [stage3], need: 2}
    - {standby: [stage4], need: 2}
    - {standby: [stage5], need: 2}
    - {standby: [stage6], need: 2}
