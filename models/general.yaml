format: 1
name: general
description: Helices, signal peptides and barrels, by a small neural network over one grammar
labels: {I: inside, O: outside, M: helix, S: signal, B: strand, P: periplasm}
normalised: false
emission: {type: network, settings: {members: 1}, weights: general.safetensors}
begin: {first_in: 2.51598, inner.8: 0.120258, inner.9: 0.449917, inner.10: 0.259883, inner.11: 0.0963481, inner.12: 0.144402,
  inner.13: 0.123928, first_out: 0.581677, outer.8: 0.240234, outer.9: 0.1937, outer.10: 0.202276, outer.11: 0.139907,
  outer.12: 0.113954, outer.13: 0.0465625, n_region: 0.234217, before_barrel: 0.00629161, outward: 0.000232403,
  inward: 0.000202666}
states:
  first_in:
    label: I
    emit: domain_in
    next: {first_in: 1.0, inner.8: 0.273225}
    end: 3.08614
    fixed: [first_in]
  first_out:
    label: O
    emit: domain_out
    next: {first_out: 1.0, outer.8: 0.363714}
    end: 1.17624
    fixed: [first_out]
  outward:
    label: M
    emit: [enter_out*4, core_out*, leave_out*4]
    length: {14: 0.130788, 15: 0.0434503, 16: 0.118571, 17: 0.171525, 18: 0.27893, 19: 0.350561, 20: 0.349836, 21: 0.679305,
      22: 0.371481, 23: 0.314883, 24: 0.233972, 25: 0.169433, 26: 0.129462, 27: 0.0953554, 28: 0.0497874, 29: 0.0343069,
      30: 0.0226508, 31: 0.0253325, 32: 0.0193397, 33: 0.0174222, 34: 0.0120286}
    skip: 4
    next: {outer: 0.591325, last_out: 0.5329}
    end: 0.000147306
  inward:
    label: M
    emit: [enter_in*4, core_in*, leave_in*4]
    length: {14: 0.155033, 15: 0.0634052, 16: 0.123373, 17: 0.180791, 18: 0.326804, 19: 0.323804, 20: 0.221933,
      21: 0.58897, 22: 0.470309, 23: 0.272221, 24: 0.264622, 25: 0.20029, 26: 0.115559, 27: 0.102118, 28: 0.069509,
      29: 0.0352267, 30: 0.0254981, 31: 0.0177512, 32: 0.0112178, 33: 0.00845718, 34: 0.00643646}
    skip: 4
    next: {inner: 0.567788, last_in: 0.584773}
    end: 0.000314673
  outer:
    label: O
    emit: [after_out*3, far_out*3, domain_out, far_out*3, before_out*3]
    length: {1: 0.117794, 2: 0.314872, 3: 0.584143, 4: 1.90182, 5: 2.02837, 6: 1.48236, 7: 1.89268, 8: 1.42584,
      9: 1.43514, 10: 1.51038, 11: 1.60232, 12: 1.42779, 13: 1.21069}
    repeat: {7: 1.0}
    next: {inward: 1.13307}
    fixed: [repeat]
  inner:
    label: I
    emit: [after_in*3, far_in*3, domain_in, far_in*3, before_in*3]
    length: {1: 0.330897, 2: 0.53176, 3: 0.787571, 4: 1.50462, 5: 1.79291, 6: 1.69275, 7: 1.78894, 8: 1.75417, 9: 1.58507,
      10: 1.46425, 11: 1.6555, 12: 1.15026, 13: 1.03255}
    repeat: {7: 1.0}
    next: {outward: 1.20668}
    fixed: [repeat]
  last_out:
    label: O
    emit: [after_out*3, far_out*3, domain_out]
    length: {1: 0.201007, 2: 0.326511, 3: 0.477893, 4: 1.29821, 5: 0.938477, 6: 1.08795, 7: 0.962096}
    skip: end
    repeat: {7: 1.0}
    end: 0.753634
    fixed: [repeat]
  last_in:
    label: I
    emit: [after_in*3, far_in*3, domain_in]
    length: {1: 0.21891, 2: 0.406713, 3: 0.36294, 4: 0.859722, 5: 0.940098, 6: 0.571925, 7: 1.05547}
    skip: end
    repeat: {7: 1.0}
    end: 0.826995
    fixed: [repeat]
  n_region:
    label: S
    emit: n_region
    length: {1: 0.726438, 2: 0.442701, 3: 0.844079}
    skip: end
    repeat: {3: 0.689947}
    next: {h_region: 0.468434}
  h_region:
    label: S
    emit: h_region
    length: {6: 0.510755, 7: 0.595799, 8: 0.411927, 9: 0.403764, 10: 0.899355, 11: 1.14229, 12: 0.922502, 13: 1.01003,
      14: 0.837296}
    skip: end
    repeat: {14: 0.360383}
    next: {c_region: 0.286857}
  c_region:
    label: S
    emit: [c_region*, minus_3, minus_2, minus_1]
    length: {4: 1.39044, 5: 0.951171, 6: 0.878633, 7: 0.751853, 8: 0.604396, 9: 0.511, 10: 0.578862}
    skip: 1
    repeat: {1: 0.738677}
    next: {mature: 0.47835, before_barrel: 0.0708985, outer.8: 0.00381529, outer.9: 0.00507739, outer.10: 0.0114215,
      outer.11: 0.011699, outer.12: 0.0134895, outer.13: 0.0141736}
  mature:
    label: O
    emit: domain_out
    next: {mature: 1.0, outer.8: 0.289927}
    end: 1.49302
    fixed: [mature]
  before_barrel:
    label: P
    emit: domain_periplasm
    next: {before_barrel: 1.0, up: 0.0577389}
    fixed: [before_barrel]
  up:
    label: B
    emit: [up*, up_end*3]
    length: {5: 0.00836263, 6: 0.109931, 7: 0.479025, 8: 0.688666, 9: 0.255377, 10: 0.290904, 11: 0.17019, 12: 0.137979,
      13: 0.118602, 14: 0.0725124}
    skip: start
    next: {loop: 0.240198}
  loop:
    label: O
    emit: [loop_edge*5, loop_middle, loop_edge*4]
    length: {1: 0.0356185, 2: 0.268698, 3: 0.582099, 4: 0.837974, 5: 1.00801, 6: 0.694838, 7: 0.732494, 8: 0.744356,
      9: 0.591072, 10: 1.1869}
    repeat: {6: 1.19777}
    next: {down: 0.864636}
    end: 0.0529486
  down:
    label: B
    emit: [down*, down_end*3]
    length: {5: 0.00700514, 6: 0.0880855, 7: 0.326297, 8: 0.72579, 9: 0.420403, 10: 0.268063, 11: 0.235079, 12: 0.153161,
      13: 0.112443, 14: 0.0468579}
    skip: start
    next: {turn: 0.401168, after_barrel: 0.197892}
  turn:
    label: P
    emit: [turn*4, domain_periplasm, turn*4]
    length: {1: 0.0449601, 2: 0.148528, 3: 0.905992, 4: 1.57464, 5: 1.89404, 6: 1.67475, 7: 1.70703, 8: 1.20233,
      9: 0.946577}
    repeat: {5: 0.938753}
    next: {up: 1.11264}
  after_barrel:
    label: P
    emit: domain_periplasm
    next: {after_barrel: 1.0}
    end: 0.197891
    fixed: [after_barrel]
emissions: [after_in, far_in, before_in, domain_in, after_out, far_out, before_out, domain_out, enter_out, core_out,
  leave_out, enter_in, core_in, leave_in, n_region, h_region, c_region, minus_3, minus_2, minus_1, up, up_end, down,
  down_end, loop_edge, loop_middle, turn, domain_periplasm]
fixed: [domain_in, domain_out, domain_periplasm]
training:
  method: network
  epochs: 12
  seed: 0
  data: {records: 10498, residues: 5679325, skipped: 23, digest: 0d7e678ce659eee1}
