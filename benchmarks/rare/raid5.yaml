description: Eight disks that survive one loss. A rebuild is 10,000 times faster than a failure.
time_unit: h
times: [2]
measures: [unreliability]
components:
  disk: {count: 8, life: {rate: 1e-5}, repair: {rate: 0.1}}
system: {parallel: [disk], need: 7}
