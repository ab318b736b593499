description: One unit and four cold spares on a short mission.
times: [20]
measures: [unreliability]
components:
  unit: {count: 5, life: {rate: 1e-3}}
system: {standby: [unit]}
