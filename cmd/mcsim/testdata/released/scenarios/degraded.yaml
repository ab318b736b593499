# A machine fails outright, or first degrades and then fails at a higher rate.
name: degraded
description: A machine with a degraded state.
time_unit: day
times: [1, 10, 30]
measures: [reliability, mttf, state_time, state_probability]
params: {l1: 0.01, l2: 0.05, l3: 0.07}

states: {good: up, degraded: up, failed: down}    # it starts in the first
transitions:
  - {from: good, to: failed, rate: l1}
  - {from: good, to: degraded, rate: l2}
  - {from: degraded, to: failed, rate: l3}

claims:                       # from a university lecture; "of" names the state
  - {measure: state_time, of: good, value: 16.67}
  - {measure: state_time, of: degraded, value: 11.90}
  - {measure: mttf, value: 28.57}
  - {measure: state_probability, of: good, formula: exp(-(l1 + l2)*t)}
  - measure: state_probability
    of: degraded              # 5 (exp(-0.06 t) - exp(-0.07 t)) at the rates above
    formula: l2/(l3 - l1 - l2) * (exp(-(l1 + l2)*t) - exp(-l3*t))
