description: Rates that differ by five orders, with ways to fail of one, two and three steps that matter alike.
time_unit: h
times: [1000]
measures: [unreliability, mttf, steady_unavailability]
components:
  bus: {life: {rate: 1e-10}, repair: {mean: 100}}
  main: {life: {rate: 1e-4}, repair: {mean: 2}}
  backup: {life: {rate: 1e-8}, repair: {mean: 50}}
  fan: {count: 2, life: {rate: 1e-3}, repair: {mean: 0.5}}
  blower: {life: {rate: 1e-5}, repair: {mean: 10}}
system: {series: [bus, {parallel: [main, backup]}, {parallel: [fan, blower]}]}
