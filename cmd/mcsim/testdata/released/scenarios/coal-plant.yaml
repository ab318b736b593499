# A whole generating unit, to start a model of your own from. Its figures are made up, though of a
# plausible size. A capacity is a share of full output: a series delivers the least of its members,
# and any other block the sum of those that it runs.
name: coal-plant
description: A coal-fired unit with part-capacity trains, spares, crews, stocks and costs.
time_unit: h
times: [1 year]
measures: [mean_availability, mean_capacity, failures, cost, profit]

params:
  fitters: 2
  electricians: 1
  spare_motors: 1
  mill_overhaul: 3000         # running hours between the overhauls of a mill

crews: {mechanical: fitters, electrical: electricians, boilermakers: 1}    # jobs at a time
stocks:                       # each part that is taken is ordered again
  belts: {size: 1, lead_time: 2 weeks}
  motors: {size: spare_motors, lead_time: {triangular: {min: 2 weeks, mode: 4 weeks, max: 10 weeks}}}
  pump_cartridges: {size: 1, lead_time: {lognormal: {mean: 6 weeks, stddev: 2 weeks}}}

components:
  # Coal handling. &name marks a value, *name repeats it, and <<: *name copies its keys.
  reclaimer: &machine
    life: {weibull: {shape: 1.4, mean: 3 years}}
    repair: {lognormal: {mean: 16, stddev: 10}}
    crew: mechanical
    costs: {repair: 12_000}
  crusher: {<<: *machine, count: 2, life: {weibull: {shape: 1.8, mean: 5000}}}
  conveyor_a: &conveyor
    <<: *machine
    life: {weibull: {shape: 2, mean: 4000}}
    stock: belts
    dormancy: 0.05            # an idle belt ages slowly
  conveyor_b: *conveyor

  # Four mills of 35% each, so three carry the full load.
  coal_feeder_a: &coal_feeder {<<: *machine, life: {mean: 1 year}, repair: {mean: 6}, costs: {repair: 3000}}
  coal_feeder_b: *coal_feeder
  coal_feeder_c: *coal_feeder
  coal_feeder_d: *coal_feeder
  mill_a: &mill
    life: {weibull: {shape: 2.5, scale: 6000}}
    repair: {lognormal: {mean: 72, stddev: 36}}
    preventive: {at_age: mill_overhaul, takes: 24}
    capacity: 0.35
    crew: mechanical
    costs: {repair: 90_000, preventive: 20_000}
  mill_b: *mill
  mill_c: *mill
  mill_d: *mill

  # Two trains of air and flue gas, of 60% each.
  fd_fan_a: &fan {<<: *machine, life: {weibull: {shape: 1.6, mean: 4 years}}, capacity: 0.6}
  fd_fan_b: *fan
  id_fan_a: *fan
  id_fan_b: *fan
  fan_motor_a: &motor
    life: {rate: 0.1/year}
    repair: {lognormal: {mean: 36, stddev: 12}}
    crew: electrical
    stock: motors
    costs: {repair: 60_000}
  fan_motor_b: *motor
  air_heater_a: &air_heater {<<: *machine, life: {weibull: {shape: 2, mean: 5 years}}}
  air_heater_b: *air_heater

  # The boiler. A patched tube is not a new one, and one weld in ten has to be done again.
  waterwall: &tubes
    life: {weibull: {shape: 1.3, mean: 1 year}}
    repair: {lognormal: {mean: 60, stddev: 24}}
    repair_keeps_age: 0.7
    repair_success: 0.9
    crew: boilermakers
    costs: {repair: 150_000}
  superheater: {<<: *tubes, life: {weibull: {shape: 1.5, mean: 2 years}}}
  reheater: {<<: *tubes, life: {weibull: {shape: 1.5, mean: 3 years}}}
  economiser: {<<: *tubes, life: {weibull: {shape: 1.3, mean: 4 years}}}
  precipitator:               # a diagram in place of life and repair
    states: {clean: up, fouled: {status: up, capacity: 0.8}, tripped: down}
    transitions:
      - {from: clean, to: fouled, rate: 3/year}
      - {from: fouled, to: tripped, rate: 6/year}
      - {from: [fouled, tripped], to: clean, after: {uniform: {min: 12, max: 48}}, repair: true}
    crew: electrical
    costs: {repair: 8000}
  ash_pump: {<<: *machine, count: 2, life: {weibull: {shape: 1.7, mean: 3000}}}

  # Steam and water. A fault that stops the whole unit goes to the head of its crew's queue.
  turbine:
    life: {weibull: {shape: 1.5, mean: 6 years}}
    repair: {lognormal: {mean: 10 days, stddev: 6 days}}
    crew: mechanical
    priority: 2
    costs: {repair: 900_000}
  condenser: {<<: *machine, priority: 1}
  feed_pump:
    <<: *machine
    count: 3
    life: {weibull: {shape: 1.8, mean: 1.5 years}}
    capacity: 0.5
    dormancy: 0.1
    stock: pump_cartridges
    costs: {repair: 70_000}
  condensate_pump: {<<: *machine, count: 2}
  cooling_pump: {<<: *machine, count: 2, capacity: 0.6, overload: 2}    # alone, it wears twice as fast
  main_oil_pump: {<<: *machine, priority: 1}
  emergency_oil_pump:         # its failure shows only in a monthly test
    life: {rate: 0.2/year}
    dormancy: 0.5
    inspection: {every: 1 month}
    repair: {mean: 8}
    crew: mechanical
    costs: {repair: 5000, inspection: 300}

  # Electrical plant.
  generator: &electrical
    life: {rate: 0.1/year}
    repair: {lognormal: {mean: 5 days, stddev: 4 days}}
    crew: electrical
    priority: 2
    costs: {repair: 400_000}
  transformer: {<<: *electrical, life: {rate: 0.03/year}}
  controller: {count: 2, life: {rate: 50_000 FIT}, repair: {mean: 4}, crew: electrical, costs: {repair: 4000}}

blocks:
  coal_handling:
    series: [reclaimer, {standby: [crusher]}, {standby: [conveyor_a, conveyor_b]}]
  milling:
    parallel:
      - series: [coal_feeder_a, mill_a]
      - series: [coal_feeder_b, mill_b]
      - series: [coal_feeder_c, mill_c]
      - series: [coal_feeder_d, mill_d]
    need: 2                   # the flame is not stable on one mill
  draught:
    parallel:
      - series: [fd_fan_a, id_fan_a, fan_motor_a, air_heater_a]
      - series: [fd_fan_b, id_fan_b, fan_motor_b, air_heater_b]
  boiler:
    series: [waterwall, superheater, reheater, economiser, precipitator, {standby: [ash_pump]}]
  water:
    series:
      - condenser
      - {standby: [feed_pump], need: 2, switch_success: 0.98}
      - standby: [condensate_pump]
      - load_share: [cooling_pump]
  power:
    series:
      - turbine
      - standby: [main_oil_pump, emergency_oil_pump]
      - generator
      - transformer
      - parallel: [controller]

system: {series: [coal_handling, milling, draught, boiler, water, power]}
when_down: pause              # nothing wears while the unit is off line

common_cause:
  - {name: software fault, members: [controller], beta: 10%}
  - {name: blocked intake, members: [cooling_pump], after: {mean: 2 years}, probability: 0.5}

economics: {revenue: 9000, service_cost: 1500, downtime_cost: 4000}    # per hour up, per hour, per hour down
