format: 1
name: general
description: Helices, signal peptides and barrels, by a small neural network over one grammar
labels: {I: inside, O: outside, M: helix, S: signal, B: strand, P: periplasm}
normalised: false
emission: {type: network, weights: general.safetensors, settings: {}}
begin: {first_in: 1.10672, inner.8: 0.00194218, inner.9: 0.164419, inner.10: 0.0881399, inner.11: 0.00508332, inner.12: 0.0342645,
  inner.13: 0.0417585, first_out: 0.930474, outer.8: 0.0897823, outer.9: 0.0972564, outer.10: 0.0836845, outer.11: 0.049173,
  outer.12: 0.0357484, outer.13: 0.000682054, n_region: 0.0168908, before_barrel: 0.00118807, outward: 2.83002e-07,
  inward: 1.04189e-07}
states:
  first_in:
    label: I
    emit: domain_in
    next: {first_in: 1.0, inner.8: 0.161254}
    end: 4.63482
    fixed: [first_in]
  first_out:
    label: O
    emit: domain_out
    next: {first_out: 1.0, outer.8: 0.133285}
    end: 0.00432876
    fixed: [first_out, end]
  outward:
    label: M
    emit: [enter_out*4, core_out*, leave_out*4]
    length: {14: 0.0139798, 15: 2.58229e-05, 16: 0.00967813, 17: 0.0172425, 18: 0.0419284, 19: 0.0431805, 20: 0.0212803,
      21: 0.177565, 22: 0.0323378, 23: 0.0240591, 24: 0.014637, 25: 0.00680151, 26: 0.00382295, 27: 0.00128067,
      28: 0.000152049, 29: 0.000602904, 30: 4.58199e-05, 31: 8.15809e-05, 32: 3.40611e-05, 33: 1.23694e-05, 34: 2.1771e-06}
    skip: 4
    next: {outer: 0.504514, last_out: 0.391717}
    end: 5.20607e-07
  inward:
    label: M
    emit: [enter_in*4, core_in*, leave_in*4]
    length: {14: 0.0211414, 15: 4.33041e-05, 16: 0.0111582, 17: 0.0326457, 18: 0.0711137, 19: 0.0741948, 20: 0.00502351,
      21: 0.203161, 22: 0.102601, 23: 0.0159672, 24: 0.0436068, 25: 0.0117035, 26: 0.00200466, 27: 0.00332744, 28: 0.00258259,
      29: 0.00017205, 30: 6.63031e-05, 31: 7.21255e-06, 32: 1.00525e-06, 33: 1.51725e-07, 34: 4.60175e-08}
    skip: 4
    next: {inner: 0.451034, last_in: 0.53268}
    end: 1.35154e-06
  outer:
    label: O
    emit: [after_out*3, far_out*3, domain_out, far_out*3, before_out*3]
    length: {1: 0.000672563, 2: 0.00735156, 3: 0.0943747, 4: 2.09236, 5: 2.62201, 6: 1.71997, 7: 1.95201, 8: 1.67615,
      9: 2.43462, 10: 1.66558, 11: 1.34882, 12: 2.64695, 13: 1.18929}
    repeat: {7: 1.0}
    next: {inward: 1.30807}
    fixed: [repeat]
  inner:
    label: I
    emit: [after_in*3, far_in*3, domain_in, far_in*3, before_in*3]
    length: {1: 0.00725305, 2: 0.06635, 3: 0.576038, 4: 1.52355, 5: 2.98041, 6: 2.83318, 7: 2.02134, 8: 2.18775,
      9: 1.58435, 10: 1.59912, 11: 1.99845, 12: 0.855513, 13: 0.951528}
    repeat: {7: 1.0}
    next: {outward: 1.26449}
    fixed: [repeat]
  last_out:
    label: O
    emit: [after_out*3, far_out*3, domain_out]
    length: {1: 0.114679, 2: 0.250376, 3: 0.133328, 4: 1.05464, 5: 0.933792, 6: 0.687435, 7: 0.904622}
    skip: end
    repeat: {7: 1.0}
    end: 0.654563
    fixed: [repeat]
  last_in:
    label: I
    emit: [after_in*3, far_in*3, domain_in]
    length: {1: 0.0683568, 2: 0.379425, 3: 0.0146828, 4: 0.723535, 5: 1.25694, 6: 0.138162, 7: 1.0152}
    skip: end
    repeat: {7: 1.0}
    end: 0.890094
    fixed: [repeat]
  n_region:
    label: S
    emit: n_region
    length: {1: 1.201, 2: 0.0248652, 3: 2.00675}
    skip: end
    repeat: {3: 0.849184}
    next: {h_region: 0.40088}
  h_region:
    label: S
    emit: h_region
    length: {6: 0.0356374, 7: 0.324462, 8: 0.0478001, 9: 0.0706767, 10: 0.500898, 11: 1.04758, 12: 1.01043, 13: 2.02327,
      14: 3.0747}
    skip: end
    repeat: {14: 0.160368}
    next: {c_region: 0.193857}
  c_region:
    label: S
    emit: [c_region*, minus_3, minus_2, minus_1]
    length: {4: 2.31076, 5: 0.526926, 6: 0.579429, 7: 1.408, 8: 0.872155, 9: 0.315566, 10: 0.4961}
    skip: 1
    repeat: {1: 0.723612}
    next: {mature: 0.386151, before_barrel: 0.0219133, outer.8: 4.87891e-06, outer.9: 4.34996e-06, outer.10: 4.0513e-06,
      outer.11: 5.60189e-06, outer.12: 1.79361e-05, outer.13: 6.17398e-05}
  mature:
    label: O
    emit: domain_out
    next: {mature: 1.0, outer.8: 0.356802}
    end: 4.18182
    fixed: [mature]
  before_barrel:
    label: P
    emit: domain_periplasm
    next: {before_barrel: 1.0, up: 0.0277631}
    fixed: [before_barrel]
  up:
    label: B
    emit: [up*, up_end*3]
    length: {5: 4.41115e-09, 6: 0.00356535, 7: 0.0497697, 8: 0.0936177, 9: 0.00922616, 10: 0.0115327, 11: 0.00124659,
      12: 0.00136562, 13: 0.000687339, 14: 0.000127889}
    skip: start
    next: {loop: 0.149147}
  loop:
    label: O
    emit: [loop_edge*5, loop_middle, loop_edge*4]
    length: {1: 0.000126939, 2: 0.048803, 3: 0.187877, 4: 0.456053, 5: 0.543942, 6: 0.470877, 7: 0.483633, 8: 0.409571,
      9: 0.515572, 10: 1.50666}
    repeat: {6: 1.7174}
    next: {down: 0.908956}
    end: 0.000473815
  down:
    label: B
    emit: [down*, down_end*3]
    length: {5: 8.97577e-08, 6: 0.0123688, 7: 0.110718, 8: 0.520965, 9: 0.188127, 10: 0.060635, 11: 0.0430449, 12: 0.0170133,
      13: 0.0102701, 14: 0.000447034}
    skip: start
    next: {turn: 0.274945, after_barrel: 0.0952076}
  turn:
    label: P
    emit: [turn*4, domain_periplasm, turn*4]
    length: {1: 1.73594e-05, 2: 0.00819005, 3: 0.340582, 4: 1.39779, 5: 1.93914, 6: 2.10808, 7: 2.71727, 8: 1.80201,
      9: 0.992496}
    repeat: {5: 0.931588}
    next: {up: 1.24622}
  after_barrel:
    label: P
    emit: domain_periplasm
    next: {after_barrel: 1.0}
    end: 0.000956936
    fixed: [after_barrel]
emissions: [after_in, far_in, before_in, domain_in, after_out, far_out, before_out, domain_out, enter_out, core_out,
  leave_out, enter_in, core_in, leave_in, n_region, h_region, c_region, minus_3, minus_2, minus_1, up, up_end, down,
  down_end, loop_edge, loop_middle, turn, domain_periplasm]
fixed: [domain_in, domain_out, domain_periplasm]
training:
  method: network
  epochs: 40
  seed: 0
  data: {records: 10497, residues: 5679215, skipped: 23, digest: d5d4710043912b36}
  teacher:
    training:
      method: network
      epochs: 40
      seed: 0
      data: {records: 10498, residues: 5679325, skipped: 23, digest: 0d7e678ce659eee1}
    unlabelled: 14077
  calibration: {temperature: 1.35, helix: -0.51, hairpin: -2.08, signal: -2.14, soluble: 1.38, barrel: -4.6}
