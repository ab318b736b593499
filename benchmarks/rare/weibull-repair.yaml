description: Three repairable Weibull units in parallel. They are independent, so the long run is a product.
measures: [steady_unavailability, mttf]
components:
  unit:
    count: 3
    life: {weibull: {shape: 2, mean: 10000}}
    repair: {lognormal: {mean: 5, stddev: 4}}
system: {parallel: [unit]}
claims:
  - {measure: steady_unavailability, formula: "(5/10005)^3"}
  - {measure: mttf, formula: "10005^3/(3*5^2)"}
