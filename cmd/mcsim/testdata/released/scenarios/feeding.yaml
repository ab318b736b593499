# Coal reaches a boiler through a primary feeder (pf), a pair of primary conveyors (pc), a stacker
# reclaimer (sr), a secondary feeder (sf) and a pair of secondary conveyors (sc). This is the state
# diagram of a journal paper. The scenario feeding-components builds the same plant from its parts.
name: feeding
description: The coal feeding system of a power plant, as a diagram of 14 states.
time_unit: day                # the paper names no unit of time; days are assumed here
times: [1, 5, 10]
# The paper's reliability and MTTF are the _no_repair ones. The others let the conveyors be repaired.
measures:
  - reliability
  - reliability_no_repair
  - mttf
  - mttf_no_repair
  - availability
  - mean_availability
  - steady_availability
  - failures
  - profit

params:                       # change one with --set pf=0.002
  pf: 0.001                   # failure rates
  sr: 0.01
  sf: 0.002
  pc: 0.02
  sc: 0.03
  mu_pf: 1                    # repair rates
  mu_sr: 1
  mu_sf: 1
  mu_pc: 1
  mu_sc: 1
  mu_1: 1                     # of a stop while a primary conveyor is out
  mu_2: 1                     # of a stop while a secondary conveyor is out
  revenue: 1
  service_cost: 0.1

states:                       # the system starts in the first
  good: up
  pc_out: up                  # one primary conveyor is out, and the other carries on
  sc_out: up
  pf_down: down
  sr_down: down
  sf_down: down
  pc_out_pf_down: down
  pc_out_sr_down: down
  pc_out_sf_down: down
  both_pc_down: down
  sc_out_pf_down: down
  sc_out_sr_down: down
  sc_out_sf_down: down
  both_sc_down: down

transitions:
  - {from: good, to: pf_down, rate: pf}
  - {from: good, to: sr_down, rate: sr}
  - {from: good, to: sf_down, rate: sf}
  - {from: good, to: pc_out, rate: pc}
  - {from: good, to: sc_out, rate: sc}

  - {from: pc_out, to: pc_out_pf_down, rate: pf}
  - {from: pc_out, to: pc_out_sr_down, rate: sr}
  - {from: pc_out, to: pc_out_sf_down, rate: sf}
  - {from: pc_out, to: both_pc_down, rate: pc}
  - {from: pc_out, to: sc_out, rate: sc}            # the diagram forgets the failed primary conveyor

  - {from: sc_out, to: sc_out_pf_down, rate: pf}
  - {from: sc_out, to: sc_out_sr_down, rate: sr}
  - {from: sc_out, to: sc_out_sf_down, rate: sf}
  - {from: sc_out, to: both_sc_down, rate: sc}
  - {from: sc_out, to: pc_out, rate: pc}

  # The _no_repair measures switch off the transitions that are marked as repairs.
  - {from: pc_out, to: good, rate: mu_pc, repair: true}
  - {from: sc_out, to: good, rate: mu_sc, repair: true}
  - {from: pf_down, to: good, rate: mu_pf, repair: true}
  - {from: sr_down, to: good, rate: mu_sr, repair: true}
  - {from: sf_down, to: good, rate: mu_sf, repair: true}
  - {from: [pc_out_pf_down, pc_out_sr_down, pc_out_sf_down, both_pc_down], to: good, rate: mu_1, repair: true}
  - {from: [sc_out_pf_down, sc_out_sr_down, sc_out_sf_down, both_sc_down], to: good, rate: mu_2, repair: true}

economics: {revenue: revenue, service_cost: service_cost}    # per day up, and per day

# The paper's figures, for "mcsim validate" to judge. A value is good to one unit in its last digit.
claims:
  - {measure: steady_availability, value: 0.986005}
  - measure: steady_availability
    value: 0.9760
    known_wrong: the paper's text disagrees with its own formula, which gives 0.986005
  - {measure: mttf_no_repair, value: 36.368}
  - measure: mttf_no_repair
    formula: >-
      (1 + (pc*(pf+sr+sf+pc+2*sc) + sc*(pf+sr+sf+2*pc+sc)) / ((pf+sr+sf+pc+sc)^2 - pc*sc))
      / (pf+sr+sf+pc+sc)
  - measure: availability
    time: [1, 5, 10]
    formula: >-
      0.986005 + 1388.288169 * exp(-1.063*t)
      * (0.000055*sinh(0.024494*t) + 0.000052*cosh(0.024494*t) - 0.000042)
    tolerance: 2e-4           # its coefficients are rounded
    # They also hold for the paper's rates only, so the claim pins those.
    set: {pf: 0.001, sr: 0.01, sf: 0.002, pc: 0.02, sc: 0.03,
          mu_pf: 1, mu_sr: 1, mu_sf: 1, mu_pc: 1, mu_sc: 1, mu_1: 1, mu_2: 1}

  # Derivatives of the reliability by each failure rate, with one value for each time.
  - measure: reliability_no_repair
    derivative: pf
    time: "1:10:1"
    value: [-0.9864, -1.9438, -2.8696, -3.7616, -4.6182, -5.4382, -6.2205, -6.9645, -7.6700, -8.3367]
  - measure: reliability_no_repair
    derivative: sr
    time: "1:10:1"
    value: [-0.9864, -1.9438, -2.8696, -3.7616, -4.6182, -5.4382, -6.2205, -6.9645, -7.6700, -8.3367]
  - measure: reliability_no_repair
    derivative: sf
    time: "1:10:1"
    value: [-0.9864, -1.9438, -2.8696, -3.7616, -4.6182, -5.4382, -6.2205, -6.9645, -7.6700, -8.3367]
  - measure: reliability_no_repair
    derivative: pc
    time: "1:10:1"
    # The paper prints the fifth with a stray digit, as -0.38867.
    value: [-0.019, -0.0723, -0.1547, -0.2615, -0.3886, -0.5322, -0.6889, -0.8557, -1.0301, -1.2096]
  - measure: reliability_no_repair
    derivative: sc
    time: "1:10:1"
    value: [-0.0284, -0.1081, -0.2311, -0.3902, -0.5791, -0.7921, -1.0241, -1.2707, -1.5279, -1.7922]

  # Derivatives of the MTTF, with one rate at a time set to 0.01, 0.02, ... 0.09.
  - measure: mttf_no_repair
    derivative: pf
    set: {pf: "0.01:0.08:0.01"}
    value: [-700.257, -460.504, -323.749, -238.969, -183.060, -144.387, -116.600, -96.005]
  - measure: mttf_no_repair
    derivative: pf
    set: {pf: 0.09}
    value: -68.171
    known_wrong: the paper prints the value for pf = 0.10; the right one is -80.344
  - measure: mttf_no_repair
    derivative: sr
    set: {sr: "0.01:0.09:0.01"}
    value: [-1108.204, -669.013, -443.389, -313.451, -232.332, -178.552, -141.195, -114.262, -94.246]
  - measure: mttf_no_repair
    derivative: sf
    set: {sf: "0.01:0.09:0.01"}
    value: [-733.659, -478.594, -334.547, -245.887, -187.737, -147.686, -119.008, -97.813, -81.733]
  - measure: mttf_no_repair
    derivative: pc
    set: {pc: "0.01:0.09:0.01"}
    value: [-210.952, -346.188, -353.180, -319.204, -276.665, -236.532, -201.837, -172.805, -148.786]
  - measure: mttf_no_repair
    derivative: sc
    set: {sc: "0.01:0.09:0.01"}
    value: [-455.415, -562.275, -501.252, -415.36, -338.948, -277.422, -229.173, -191.424, -161.687]
