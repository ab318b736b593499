description: Three units in parallel whose lognormal repairs have a long tail.
measures: [steady_unavailability]
components:
  unit: {count: 3, life: {mean: 10000}, repair: {lognormal: {mean: 5, stddev: 15}}}
system: {parallel: [unit]}
claims:
  - {measure: steady_unavailability, formula: "(5/10005)^3"}
