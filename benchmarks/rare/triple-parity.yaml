description: Twelve disks that survive three losses, rebuilt one at a time.
time_unit: h
times: [5 years]
measures: [unreliability, mttf, steady_unavailability]
components:
  disk: {count: 12, life: {rate: 1e-5}, repair: {rate: 0.1}, crew: controller}
crews: {controller: 1}
system: {parallel: [disk], need: 9}
