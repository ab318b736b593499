# No exact method fits this model, so validate uses the second simulator.
time_unit: h
times: [100]
measures: [reliability, mttf]
params: {scale: 100}
crews: {fitter: 1}
components:
  pump: {count: 3, life: {weibull: {shape: 2, scale: scale}}, repair: {weibull: {shape: 3, scale: 40}}, crew: fitter}
system: {parallel: [pump]}
claims:
  - {measure: reliability, time: 100, value: 0.881, tolerance: 0.002}
  - {measure: mttf, value: 1, known_wrong: far too short}
