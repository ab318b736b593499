description: Eight disks that survive two losses. A rebuild is 10,000 times faster than a failure.
time_unit: h
times: [10 years]
measures: [unreliability, mttf, unavailability, mean_unavailability, steady_unavailability]
components:
  disk: {count: 8, life: {rate: 1e-5}, repair: {rate: 0.1}}
system: {parallel: [disk], need: 6}
