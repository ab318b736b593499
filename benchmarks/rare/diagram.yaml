description: A state diagram that has to slip four times before a repair catches it.
times: [1000]
measures: [unreliability, mttf, unavailability, steady_unavailability]
states: {s0: up, s1: up, s2: up, s3: up, failed: down}
transitions:
  - {from: s0, to: s1, rate: 1e-2}
  - {from: s1, to: s2, rate: 1e-3}
  - {from: s2, to: s3, rate: 1e-4}
  - {from: s3, to: failed, rate: 1e-2}
  - {from: [s1, s2, s3, failed], to: s0, rate: 1, repair: true}
