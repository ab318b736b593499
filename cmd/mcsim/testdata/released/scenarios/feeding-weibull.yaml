# The feeding-components scenario with the same mean lives and repair times, but parts that wear out.
# No Markov formula covers this, and the plant is much more reliable in its first days.
name: feeding-weibull
description: The coal feeding system with Weibull wear and lognormal repairs.
time_unit: day
times: [1, 5, 10]
measures: [reliability, reliability_no_repair, mttf, mttf_no_repair, availability, mean_availability, failures]

params:                       # each is 1 over a mean life
  pf: 0.001
  sr: 0.01
  sf: 0.002
  pc: 0.02
  sc: 0.03

components:
  primary_feeder:
    life: {weibull: {shape: 1.5, mean: 1/pf}}
    repair: &repair {lognormal: {mean: 1, stddev: 0.5}}     # &repair names the value; *repair repeats it
  primary_conveyor: {count: 2, life: {weibull: {shape: 2, mean: 1/pc}}, repair: *repair}
  stacker_reclaimer: {life: {weibull: {shape: 1.5, mean: 1/sr}}, repair: *repair}
  secondary_feeder: {life: {weibull: {shape: 1.5, mean: 1/sf}}, repair: *repair}
  secondary_conveyor: {count: 2, life: {weibull: {shape: 2, mean: 1/sc}}, repair: *repair}

blocks:
  primary_conveyors: {standby: [primary_conveyor]}
  secondary_conveyors: {standby: [secondary_conveyor]}

system:
  series: [primary_feeder, primary_conveyors, stacker_reclaimer, secondary_feeder, secondary_conveyors]
when_down: pause              # a unit keeps its age while the plant stands still

claims:                       # by numerical integration
  - {measure: reliability_no_repair, time: 10, value: 0.969}
  - {measure: mttf_no_repair, value: 49.8}
