format: 1
name: general
description: Helices, signal peptides and barrels, by a small neural network over one grammar
labels: {I: inside, O: outside, M: helix, S: signal, B: strand, P: periplasm}
normalised: false
emission:
  type: network
  settings: {channels: 16, dilations: [1, 2], epoch_steps: 4}
  weights: network.safetensors
begin: {first_in: 1.04869, inner.8: 0.0479269, inner.9: 0.0485445, inner.10: 0.0516333, inner.11: 0.0511141, inner.12: 0.0496498,
  inner.13: 0.0486889, first_out: 0.105271, outer.8: 0.0519685, outer.9: 0.0514496, outer.10: 0.0476406, outer.11: 0.0475023,
  outer.12: 0.0475271, outer.13: 0.0475534, n_region: 0.0948466, before_barrel: 0.00189876, outward: 9.49786e-05,
  inward: 9.51551e-05}
states:
  first_in:
    label: I
    emit: domain_in
    next: {first_in: 1.0, inner.8: 0.0951537}
    end: 1.05462
    fixed: [first_in]
  first_out:
    label: O
    emit: domain_out
    next: {first_out: 1.0, outer.8: 0.105447}
    end: 0.0001
    fixed: [first_out, end]
  outward:
    label: M
    emit: [enter_out*4, core_out*, leave_out*4]
    length: {14: 0.0179741, 15: 0.0227332, 16: 0.0284775, 17: 0.0342375, 18: 0.0400473, 19: 0.0440442, 20: 0.0471675,
      21: 0.0482376, 22: 0.0469469, 23: 0.0438452, 24: 0.0399585, 25: 0.034231, 26: 0.0285087, 27: 0.022804, 28: 0.0180517,
      29: 0.0133003, 30: 0.00950059, 31: 0.00665087, 32: 0.00380079, 33: 0.00285109, 34: 0.00190106}
    skip: 4
    next: {outer: 0.190376, last_out: 0.475662}
    end: 9.50299e-05
  inward:
    label: M
    emit: [enter_in*4, core_in*, leave_in*4]
    length: {14: 0.018007, 15: 0.0227808, 16: 0.0285178, 17: 0.0343046, 18: 0.040172, 19: 0.0442624, 20: 0.0472961,
      21: 0.0480902, 22: 0.0468784, 23: 0.0438669, 24: 0.0399761, 25: 0.0342248, 26: 0.0285014, 27: 0.0227988, 28: 0.018052,
      29: 0.0133043, 30: 0.00950571, 31: 0.00665585, 32: 0.00380435, 33: 0.00285403, 34: 0.00190317}
    skip: 4
    next: {inner: 0.190615, last_in: 0.502468}
    end: 9.47741e-05
  outer:
    label: O
    emit: [after_out*3, far_out*3, domain_out, far_out*3, before_out*3]
    length: {1: 0.951045, 2: 0.951015, 3: 0.951591, 4: 0.952314, 5: 0.954168, 6: 0.956593, 7: 0.957282, 8: 0.957101,
      9: 0.955781, 10: 0.95336, 11: 0.951061, 12: 0.949499, 13: 1.00227}
    repeat: {7: 1.0}
    next: {inward: 0.952821}
    fixed: [repeat]
  inner:
    label: I
    emit: [after_in*3, far_in*3, domain_in, far_in*3, before_in*3]
    length: {1: 0.950275, 2: 0.9503, 3: 0.95071, 4: 0.95101, 5: 0.952024, 6: 0.953413, 7: 0.95485, 8: 0.95806, 9: 0.972058,
      10: 1.02872, 11: 1.04952, 12: 1.05297, 13: 1.04862}
    repeat: {7: 1.0}
    next: {outward: 0.951181}
    fixed: [repeat]
  last_out:
    label: O
    emit: [after_out*3, far_out*3, domain_out]
    length: {1: 0.950224, 2: 0.953174, 3: 0.955165, 4: 0.958417, 5: 0.964515, 6: 0.964776, 7: 0.987929}
    skip: end
    repeat: {7: 1.0}
    end: 0.951324
    fixed: [repeat]
  last_in:
    label: I
    emit: [after_in*3, far_in*3, domain_in]
    length: {1: 0.948538, 2: 0.948658, 3: 0.948111, 4: 0.947954, 5: 0.948601, 6: 0.950433, 7: 1.05191}
    skip: end
    repeat: {7: 1.0}
    end: 1.00494
    fixed: [repeat]
  n_region:
    label: S
    emit: n_region
    length: {1: 0.947482, 2: 0.947656, 3: 0.948801}
    skip: end
    repeat: {3: 0.760191}
    next: {h_region: 0.379386}
  h_region:
    label: S
    emit: h_region
    length: {6: 0.947666, 7: 0.947823, 8: 0.947991, 9: 0.94819, 10: 0.948428, 11: 0.948694, 12: 0.948975, 13: 0.949263,
      14: 0.949782}
    skip: end
    repeat: {14: 0.380152}
    next: {c_region: 0.14227}
  c_region:
    label: S
    emit: [c_region*, minus_3, minus_2, minus_1]
    length: {4: 0.949438, 5: 0.949153, 6: 0.948846, 7: 0.948539, 8: 0.94824, 9: 0.94796, 10: 0.947712}
    skip: 1
    repeat: {1: 0.142242}
    next: {mature: 0.141851, before_barrel: 0.0190109, outer.8: 0.00285135, outer.9: 0.00285218, outer.10: 0.002853,
      outer.11: 0.00285374, outer.12: 0.00285489, outer.13: 0.00285602}
  mature:
    label: O
    emit: domain_out
    next: {mature: 1.0, outer.8: 0.0946562}
    end: 0.955241
    fixed: [mature]
  before_barrel:
    label: P
    emit: domain_periplasm
    next: {before_barrel: 1.0, up: 0.0950453}
    fixed: [before_barrel]
  up:
    label: B
    emit: [up*, up_end*3]
    length: {5: 0.0380647, 6: 0.066616, 7: 0.0951712, 8: 0.114214, 9: 0.133261, 10: 0.114234, 11: 0.0952053, 12: 0.0666509,
      13: 0.0380904, 14: 0.0190473}
    skip: start
    next: {loop: 0.0761525}
  loop:
    label: O
    emit: [loop_edge*5, loop_middle, loop_edge*4]
    length: {1: 0.951725, 2: 0.951601, 3: 0.951503, 4: 0.951436, 5: 0.951402, 6: 0.951409, 7: 0.951457, 8: 0.951545,
      9: 0.95167, 10: 0.95289}
    repeat: {6: 0.89623}
    next: {down: 0.951906}
    end: 0.00954375
  down:
    label: B
    emit: [down*, down_end*3]
    length: {5: 0.0380788, 6: 0.0666367, 7: 0.0951942, 8: 0.114232, 9: 0.133269, 10: 0.114229, 11: 0.0951882, 12: 0.06663,
      13: 0.0380734, 14: 0.0190364}
    skip: start
    next: {turn: 0.123845, after_barrel: 0.950451}
  turn:
    label: P
    emit: [turn*4, domain_periplasm, turn*4]
    length: {1: 0.953269, 2: 0.953201, 3: 0.953125, 4: 0.953039, 5: 0.952941, 6: 0.952833, 7: 0.952715, 8: 0.952591,
      9: 0.951658}
    repeat: {5: 0.817952}
    next: {up: 0.95265}
  after_barrel:
    label: P
    emit: domain_periplasm
    next: {after_barrel: 1.0}
    end: 0.950451
    fixed: [after_barrel]
emissions: [after_in, far_in, before_in, domain_in, after_out, far_out, before_out, domain_out, enter_out, core_out,
  leave_out, enter_in, core_in, leave_in, n_region, h_region, c_region, minus_3, minus_2, minus_1, up, up_end, down,
  down_end, loop_edge, loop_middle, turn, domain_periplasm]
fixed: [domain_in, domain_out, domain_periplasm]
training:
  method: network
  epochs: 4
  seed: 0
  data: {records: 12, residues: 1800, skipped: 0, digest: 1daf12a30eb7fc45}
