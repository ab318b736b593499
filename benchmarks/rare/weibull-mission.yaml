description: Four Weibull units in parallel on a short mission.
times: [40]
measures: [unreliability]
components:
  unit: {count: 4, life: {weibull: {shape: 2, scale: 1000}}}
system: {parallel: [unit]}
claims:
  - {measure: unreliability, formula: "(1 - exp(-(t/1000)^2))^4"}
