# Two wells feed a town through a small network of mains. Flows are in m3/h.
# A node is a label; one with the name of a component, as the wells have, fails with it.
name: water-network
description: A network of mains from two wells, against a demand.
time_unit: h
times: 1 year
measures: [steady_availability, failures, steady_capacity, shortfall, capacity_probability]

demand: 600
down_below: 50%               # less than 300 m3/h counts as an outage

params:
  burst_rate: 0.5/year
  repair_time: 36

components:
  north_well: &well {life: {mean: 4000}, repair: {mean: 48}, capacity: 400}
  south_well: *well
  main: {count: 4, life: {rate: burst_rate}, repair: {mean: repair_time}, capacity: 400}
  crossover: {life: {rate: burst_rate}, repair: {mean: repair_time}, capacity: 200}

system:
  network:
    - {from: north_well, to: hill, through: "main[1]"}
    - {from: south_well, to: valley, through: "main[2]"}
    - {between: [hill, valley], through: crossover}       # either way
    - {from: hill, to: town, through: "main[3]"}
    - {from: valley, to: town, through: "main[4]"}
  source: [north_well, south_well]
  sink: town
