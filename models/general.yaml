format: 1
name: general
description: Helices, signal peptides and barrels, by a small neural network over one grammar
labels: {I: inside, O: outside, M: helix, S: signal, B: strand, P: periplasm}
decoder: pv-label
normalised: false
emission: {type: network, weights: general.safetensors, settings: {members: 3}}
begin: {first_in: 2.16792, inner.8: 0.0869971, inner.9: 0.489676, inner.10: 0.283737, inner.11: 0.0531559, inner.12: 0.152512,
  inner.13: 0.148178, first_out: 0.944737, outer.8: 0.253278, outer.9: 0.227607, outer.10: 0.251616, outer.11: 0.152243,
  outer.12: 0.129182, outer.13: 0.0285822, n_region: 0.00885736, before_barrel: 0.00284371, outward: 8.22583e-05,
  inward: 4.90282e-05}
states:
  first_in:
    label: I
    emit: domain_in
    next: {first_in: 1.0, inner.8: 0.298909}
    end: 12.1989
    fixed: [first_in]
  first_out:
    label: O
    emit: domain_out
    next: {first_out: 1.0, outer.8: 0.346362}
    end: 0.0541565
    fixed: [first_out, end]
  outward:
    label: M
    emit: [enter_out*4, core_out*, leave_out*4]
    length: {14: 0.017839, 15: 0.000464537, 16: 0.0156246, 17: 0.0285551, 18: 0.0610109, 19: 0.077283, 20: 0.0476313,
      21: 0.300998, 22: 0.0854235, 23: 0.0525527, 24: 0.028993, 25: 0.0158021, 26: 0.00814158, 27: 0.00344701, 28: 0.000673209,
      29: 0.000865653, 30: 0.00018441, 31: 0.000158135, 32: 8.78846e-05, 33: 6.6614e-05, 34: 2.52353e-05}
    skip: 4
    next: {outer: 0.554489, last_out: 0.565044}
    end: 7.62619e-05
  inward:
    label: M
    emit: [enter_in*4, core_in*, leave_in*4]
    length: {14: 0.0221204, 15: 0.000621232, 16: 0.0126161, 17: 0.0309344, 18: 0.0761051, 19: 0.0778249, 20: 0.016789,
      21: 0.210782, 22: 0.108051, 23: 0.0294923, 24: 0.0471171, 25: 0.0162516, 26: 0.00429132, 27: 0.0043776, 28: 0.00320315,
      29: 0.00050595, 30: 0.000208734, 31: 4.50007e-05, 32: 1.02916e-05, 33: 3.4335e-06, 34: 1.9883e-06}
    skip: 4
    next: {inner: 0.500386, last_in: 0.60458}
    end: 0.000116813
  outer:
    label: O
    emit: [after_out*3, far_out*3, domain_out, far_out*3, before_out*3]
    length: {1: 0.040893, 2: 0.126777, 3: 0.431329, 4: 1.78812, 5: 2.02805, 6: 1.60534, 7: 1.62792, 8: 1.50166,
      9: 1.71615, 10: 1.39698, 11: 1.23897, 12: 1.71184, 13: 1.02889}
    repeat: {7: 1.0}
    next: {inward: 1.05055}
    fixed: [repeat]
  inner:
    label: I
    emit: [after_in*3, far_in*3, domain_in, far_in*3, before_in*3]
    length: {1: 0.0948119, 2: 0.271361, 3: 0.6308, 4: 1.33312, 5: 1.77751, 6: 1.53548, 7: 1.53024, 8: 1.583, 9: 1.30932,
      10: 1.30196, 11: 1.40338, 12: 1.08382, 13: 1.03622}
    repeat: {7: 1.0}
    next: {outward: 1.10648}
    fixed: [repeat]
  last_out:
    label: O
    emit: [after_out*3, far_out*3, domain_out]
    length: {1: 0.162859, 2: 0.341984, 3: 0.398464, 4: 1.15955, 5: 1.05737, 6: 1.08346, 7: 0.945939}
    skip: end
    repeat: {7: 1.0}
    end: 0.786013
    fixed: [repeat]
  last_in:
    label: I
    emit: [after_in*3, far_in*3, domain_in]
    length: {1: 0.174826, 2: 0.368442, 3: 0.130005, 4: 0.782278, 5: 0.918447, 6: 0.392248, 7: 1.1267}
    skip: end
    repeat: {7: 1.0}
    end: 0.841008
    fixed: [repeat]
  n_region:
    label: S
    emit: n_region
    length: {1: 0.692342, 2: 0.204871, 3: 0.9081}
    skip: end
    repeat: {3: 0.785094}
    next: {h_region: 0.483664}
  h_region:
    label: S
    emit: h_region
    length: {6: 0.295112, 7: 0.693224, 8: 0.434527, 9: 0.331032, 10: 0.799419, 11: 1.06849, 12: 0.829486, 13: 1.06011,
      14: 1.05884}
    skip: end
    repeat: {14: 0.34689}
    next: {c_region: 0.30318}
  c_region:
    label: S
    emit: [c_region*, minus_3, minus_2, minus_1]
    length: {4: 1.6114, 5: 0.799646, 6: 0.941456, 7: 1.05159, 8: 0.62117, 9: 0.371048, 10: 0.523553}
    skip: 1
    repeat: {1: 0.715791}
    next: {mature: 0.544213, before_barrel: 0.0850207, outer.8: 0.000686603, outer.9: 0.000941059, outer.10: 0.00216327,
      outer.11: 0.00380427, outer.12: 0.00698436, outer.13: 0.0123178}
  mature:
    label: O
    emit: domain_out
    next: {mature: 1.0, outer.8: 0.285965}
    end: 7.35256
    fixed: [mature]
  before_barrel:
    label: P
    emit: domain_periplasm
    next: {before_barrel: 1.0, up: 0.0390959}
    fixed: [before_barrel]
  up:
    label: B
    emit: [up*, up_end*3]
    length: {5: 1.55088e-07, 6: 0.00224367, 7: 0.0385378, 8: 0.0825936, 9: 0.0104818, 10: 0.018045, 11: 0.00432636,
      12: 0.00310561, 13: 0.00257848, 14: 0.000599871}
    skip: start
    next: {loop: 0.256917}
  loop:
    label: O
    emit: [loop_edge*5, loop_middle, loop_edge*4]
    length: {1: 0.00660223, 2: 0.180258, 3: 0.432063, 4: 0.678408, 5: 0.793783, 6: 0.628475, 7: 0.685053, 8: 0.694686,
      9: 0.672856, 10: 1.35403}
    repeat: {6: 1.29777}
    next: {down: 0.887891}
    end: 0.000967936
  down:
    label: B
    emit: [down*, down_end*3]
    length: {5: 5.10716e-06, 6: 0.0118034, 7: 0.111773, 8: 0.544869, 9: 0.189118, 10: 0.0883075, 11: 0.0599364,
      12: 0.0217879, 13: 0.017987, 14: 0.00102509}
    skip: start
    next: {turn: 0.452348, after_barrel: 0.156103}
  turn:
    label: P
    emit: [turn*4, domain_periplasm, turn*4]
    length: {1: 0.00953712, 2: 0.101377, 3: 0.711549, 4: 1.49671, 5: 1.78925, 6: 1.7364, 7: 1.95071, 8: 1.44819,
      9: 1.09645}
    repeat: {5: 0.9434}
    next: {up: 1.1951}
  after_barrel:
    label: P
    emit: domain_periplasm
    next: {after_barrel: 1.0}
    end: 0.00409801
    fixed: [after_barrel]
emissions: [after_in, far_in, before_in, domain_in, after_out, far_out, before_out, domain_out, enter_out, core_out,
  leave_out, enter_in, core_in, leave_in, n_region, h_region, c_region, minus_3, minus_2, minus_1, up, up_end, down,
  down_end, loop_edge, loop_middle, turn, domain_periplasm]
fixed: [domain_in, domain_out, domain_periplasm]
training:
  method: network
  epochs: 22
  seed: 0
  data: {records: 10498, residues: 5679325, skipped: 23, digest: 0d7e678ce659eee1}
  calibration: {temperature: 2.1, helix: -0.25, hairpin: -1.82, signal: -3.34, soluble: 1.47, barrel: -3.64}
