time_unit: h
times: [100]
params: {a: 100}
components: {unit: {life: {mean: a}}}
system: unit
claims:
  - {measure: mttf, value: 200}
  - {measure: mttf, derivative: a, set: {a: 50}, value: 1}
