# Repair raises the reliability of a redundant system: a failed processor may be back before the
# other one fails. Compare each measure with its _no_repair twin.
name: repairable-pair
description: Two active processors and one repair crew.
time_unit: day
times: [1]
measures:
  - reliability
  - reliability_no_repair
  - mttf
  - mttf_no_repair
  - availability
  - mean_availability
  - steady_availability
  - failures
params: {l: 0.5, r: 2}        # the failure rate and the repair rate

components:
  processor:
    count: 2
    life: {rate: l}
    repair: {rate: r}
    crew: technician
crews: {technician: 1}        # one repair at a time
system: {parallel: [processor]}

claims:                       # from a university lecture
  - {measure: reliability, time: 1, value: 0.8999}
  - {measure: mttf, formula: (3*l + r) / (2*l^2)}
  - {measure: mttf, value: 7.000849, known_wrong: the lecture works with rounded roots; it is exactly 7}
  - {measure: reliability_no_repair, formula: 2*exp(-l*t) - exp(-2*l*t)}
  - {measure: mttf_no_repair, formula: 3/(2*l)}
