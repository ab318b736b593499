description: A thousand harmless failures in a mission, behind a switch that seldom sticks, and a common cause.
time_unit: h
times: [10000]
measures: [unreliability, mttf]
components:
  pump: {count: 4, life: {rate: 0.05}, repair: {rate: 500}, dormancy: 0.1}
  sensor: {count: 3, life: {rate: 1e-5}, repair: {rate: 1}}
common_cause: [{members: [sensor], beta: 1e-7}]
system: {series: [{standby: [pump], switch_success: 0.9999}, {parallel: [sensor]}]}
