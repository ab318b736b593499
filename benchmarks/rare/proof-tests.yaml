description: Three channels in parallel whose failures stay hidden until a proof test.
times: [10000]
measures: [mean_unavailability]
components:
  channel: {count: 3, life: {rate: 1e-6}, repair: {fixed: 0}, inspection: {every: 1000}}
system: {parallel: [channel]}
claims:
  - {measure: mean_unavailability, formula: "1e-9/4 - 3e-12/10 + 5e-15/24"}
