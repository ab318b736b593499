# A safety function whose channels have diagnostics and a proof test that does not find everything.
# Each channel has three failure modes in series. The mean unavailability is PFDavg.
name: safety-diagnostics
description: A safety function with diagnostics, partial proof tests and common cause.
time_unit: h
times: [10 years]
measures: [mean_unavailability]

params:
  channels: 2
  need: 1                     # 1oo2; for 2oo3, set channels to 3 and need to 2
  lambda_d: 5e-6              # dangerous failures of one channel
  dc: 60%                     # diagnostic coverage: the share of them that is seen at once
  test_coverage: 90%          # the share of the rest that a proof test finds
  beta: 10%                   # the share of the hidden failures that strikes all channels
  beta_d: beta/2              # the same for those that are seen
  test_interval: 1 year
  overhaul_interval: 10 years # an overhaul finds what the proof tests miss
  repair_time: 8

components:
  channel:
    count: channels
    components:
      seen: {life: {rate: lambda_d*dc}, repair: {fixed: repair_time}}
      tested:
        life: {rate: lambda_d*(1 - dc)*test_coverage}
        inspection: {every: test_interval}
        repair: {fixed: repair_time}
      untested:
        life: {rate: lambda_d*(1 - dc)*(1 - test_coverage)}
        inspection: {every: overhaul_interval}
        repair: {fixed: repair_time}
system: {parallel: [channel], need: need}
common_cause:
  - {name: seen in all, members: channel.seen, beta: beta_d}
  - {name: tested in all, members: channel.tested, beta: beta}
  - {name: untested in all, members: channel.untested, beta: beta}

claims:
  # The approximation in table B.9 of IEC 61508-6, as quoted by the PRISM SIL Engine project.
  - {measure: mean_unavailability, time: 10 years, value: 2.0e-3}
