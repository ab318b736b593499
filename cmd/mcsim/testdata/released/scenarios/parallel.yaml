# Both units run, and either is enough.
name: parallel
description: Two units in parallel.
times: [10, 50, 100]          # when to report
measures: [reliability, mttf]
params: {l1: 0.01, l2: 0.02}  # failure rates; change one with --set l1=0.005

components:                   # with no repair given, a failed unit stays failed
  first: {life: {rate: l1}}
  second: {life: {rate: l2}}
system: {parallel: [first, second]}    # add "need: k" for k out of n

claims:                       # for "mcsim validate"; a formula is tried at every report time t
  - {measure: reliability, formula: 1 - (1 - exp(-l1*t)) * (1 - exp(-l2*t))}
  - {measure: mttf, formula: 1/l1 + 1/l2 - 1/(l1 + l2)}
