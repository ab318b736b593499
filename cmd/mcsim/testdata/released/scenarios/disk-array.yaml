# The array survives the loss of one disk (RAID 5). A second loss before the rebuild ends loses the
# data, so unreliability is the chance of data loss, and mttf the mean time to it (MTTDL).
name: disk-array
description: A disk array that survives the loss of one disk.
time_unit: year
times: [1, 5]
measures: [unreliability, mttf]

params:
  disks: 4
  failure_rate: 0.05/year
  rebuild_time: 1 week

components:
  disk:
    count: disks
    life: {rate: failure_rate}
    repair: {mean: rebuild_time}    # exponential; {fixed: rebuild_time} is closer to a real rebuild
    crew: controller
crews: {controller: 1}              # one rebuild at a time
system: {parallel: [disk], need: disks - 1}    # disks - 2 for RAID 6

claims:
  - measure: mttf
    formula: ((2*disks - 1)*failure_rate + 1/rebuild_time) / (disks*(disks - 1)*failure_rate^2)
  - {measure: unreliability, time: 1, value: 5.6e-4}    # from the Markov chain of three states
