# The plant of the feeding scenario, built from its parts. That scenario's diagram forgets a failed
# conveyor when one of the other pair fails. This model does not, so its figures differ a little.
name: feeding-components
description: The coal feeding system as components, with two cold standby pairs.
time_unit: day
times: [1, 5, 10]
measures:
  - reliability
  - reliability_no_repair
  - mttf
  - mttf_no_repair
  - availability
  - mean_availability
  - steady_availability
  - failures

params:
  pf: 0.001                   # failure rates
  sr: 0.01
  sf: 0.002
  pc: 0.02
  sc: 0.03
  mu: 1                       # the repair rate

components:                   # with no crew named, each unit's repair starts at once
  primary_feeder: {life: {rate: pf}, repair: {rate: mu}}
  primary_conveyor: {count: 2, life: {rate: pc}, repair: {rate: mu}}
  stacker_reclaimer: {life: {rate: sr}, repair: {rate: mu}}
  secondary_feeder: {life: {rate: sf}, repair: {rate: mu}}
  secondary_conveyor: {count: 2, life: {rate: sc}, repair: {rate: mu}}

blocks:                       # one conveyor runs; its spare does not age while it waits
  primary_conveyors: {standby: [primary_conveyor]}
  secondary_conveyors: {standby: [secondary_conveyor]}

system:
  series: [primary_feeder, primary_conveyors, stacker_reclaimer, secondary_feeder, secondary_conveyors]
when_down: pause              # nothing wears while the plant stands still

claims:                       # without repair, a cold pair at rate l survives with chance (1 + l t) exp(-l t)
  - measure: reliability_no_repair
    formula: (1 + pc*t) * (1 + sc*t) * exp(-(pf+sr+sf+pc+sc)*t)
  - measure: mttf_no_repair
    formula: 1/(pf+sr+sf+pc+sc) + (pc + sc)/(pf+sr+sf+pc+sc)^2 + 2*pc*sc/(pf+sr+sf+pc+sc)^3
