description: Two units in series outweigh a pair so far that most batches never see the pair fail.
times: [1]
measures: [unreliability]
components:
  valve: {life: {rate: 5e-7}}
  pipe: {life: {rate: 6e-7}}
  pump: {count: 2, life: {rate: 2e-6}}
system: {series: [valve, pipe, {parallel: [pump]}]}
