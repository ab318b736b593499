# Both units are needed, so their failure rates add up.
name: series
description: Two units in series.
times: [10, 50, 100]          # when to report
measures: [reliability, mttf]
params: {l1: 0.01, l2: 0.02}  # failure rates; change one with --set l1=0.005

components:                   # with no repair given, a failed unit stays failed
  first: {life: {rate: l1}}
  second: {life: {rate: l2}}
system: {series: [first, second]}    # up while all its members are

claims:                       # for "mcsim validate"; a formula is tried at every report time t
  - {measure: reliability, formula: exp(-(l1 + l2)*t)}
  - {measure: mttf, formula: 1/(l1 + l2)}
