description: A repairable pair whose repair takes a fixed time.
params: {l: 1e-6, d: 1}
measures: [mttf]
components:
  unit: {count: 2, life: {rate: l}, repair: {fixed: d}}
system: {parallel: [unit]}
claims:
  - {measure: mttf, formula: "1/l + 1/(2*l*(1 - exp(-l*d)))"}
