format: 1
name: general
description: Helices, signal peptides and barrels, by a small neural network over one grammar
labels: {I: inside, O: outside, M: helix, S: signal, B: strand, P: periplasm}
decoder: topology
paths:
  viterbi:
    bonus: {M: 2.4, B: 1.2, S: 3}
  1-best:
    bonus: {M: 2.4, B: 1.4, S: 1}
  k-best:
    bonus: {M: 1.8, B: 1, S: 2}
families: general
normalised: false
emission:
  type: network
  weights: general.safetensors
  settings: {substitution: 0.5, peptides: 0.15}
  residues: {lipid_cysteine: C, twin_arginine: RK}
begin: {first_in: 0.540029, inner.8: 0.00472207, inner.9: 0.0722126, inner.10: 0.0350465, inner.11: 0.0305418, inner.12: 0.0382825,
  inner.13: 0.525598, first_out: 0.867934, outer.8: 0.0256334, outer.9: 0.0587066, outer.10: 0.0168982, outer.11: 0.0430296,
  outer.12: 0.0218668, outer.13: 0.202338, n_region: 0.0640441, lipo_start: 0.0812975, tat_start: 0.0162042, transit: 0.0036011,
  before_barrel: 0.000483318, before_odd_barrel: 3.14377e-05, outward: 5.80406e-10, inward: 4.00516e-10}
states:
  first_in:
    label: I
    emit: domain_in
    next: {first_in: 1.0, inner.8: 0.0749362}
    end: 4.88946
    fixed: [first_in]
  first_out:
    label: O
    emit: domain_out
    next: {first_out: 1.0, outer.8: 0.0404721}
    end: 0.0001
    fixed: [first_out, end]
  outward:
    label: M
    emit: [enter_out*4, core_out*, leave_out*4]
    length: {14: 0.0303918, 15: 0.000301141, 16: 0.00165528, 17: 0.0465027, 18: 0.0575353, 19: 0.0823815, 20: 0.0117901,
      21: 0.431742, 22: 0.0639336, 23: 0.0485669, 24: 0.0532925, 25: 0.0123623, 26: 0.00636048, 27: 0.0015073, 28: 0.00111935,
      29: 0.00199202, 30: 0.000406672, 31: 0.000426487, 32: 0.000242922, 33: 0.000392454, 34: 0.000315749}
    skip: 4
    next: {outer: 0.492774, last_out: 0.322952}
    end: 3.24532e-09
  inward:
    label: M
    emit: [enter_in*4, core_in*, leave_in*4]
    length: {14: 0.040456, 15: 0.000233415, 16: 0.0081733, 17: 0.0351672, 18: 0.108613, 19: 0.104388, 20: 0.00260905,
      21: 0.437675, 22: 0.126555, 23: 0.038016, 24: 0.0613711, 25: 0.0163994, 26: 0.0124329, 27: 0.00381509, 28: 0.000485805,
      29: 0.000374191, 30: 0.000809969, 31: 0.000286065, 32: 2.86603e-05, 33: 1.96381e-06, 34: 1.09718e-06}
    skip: 4
    next: {inner: 0.41546, last_in: 0.41454}
    end: 4.67989e-09
  outer:
    label: O
    emit: [after_out*3, far_out*3, domain_out, far_out*3, before_out*3]
    length: {1: 0.0154621, 2: 0.261381, 3: 0.0278106, 4: 2.50189, 5: 2.83219, 6: 2.00309, 7: 1.5919, 8: 1.39901,
      9: 2.75486, 10: 1.53156, 11: 2.15877, 12: 5.31617, 13: 1.15007}
    repeat: {7: 1.0}
    next: {inward: 1.66432}
    fixed: [repeat]
  inner:
    label: I
    emit: [after_in*3, far_in*3, domain_in, far_in*3, before_in*3]
    length: {1: 0.125104, 2: 0.298761, 3: 0.0835576, 4: 2.38161, 5: 4.79279, 6: 3.46555, 7: 2.606, 8: 3.25289, 9: 1.91731,
      10: 1.69966, 11: 1.34059, 12: 1.38289, 13: 0.989932}
    repeat: {7: 1.0}
    next: {outward: 1.7899}
    fixed: [repeat]
  last_out:
    label: O
    emit: [after_out*3, far_out*3, domain_out]
    length: {1: 0.711149, 2: 0.421645, 3: 0.88523, 4: 1.14208, 5: 1.10577, 6: 0.918698, 7: 0.70911}
    skip: end
    repeat: {7: 1.0}
    end: 0.645889
    fixed: [repeat]
  last_in:
    label: I
    emit: [after_in*3, far_in*3, domain_in]
    length: {1: 1.10318, 2: 0.431005, 3: 1.12439, 4: 0.888777, 5: 1.56935, 6: 0.379606, 7: 0.726242}
    skip: end
    repeat: {7: 1.0}
    end: 0.829031
    fixed: [repeat]
  n_region:
    label: S
    emit: n_region
    length: {1: 0.789584, 2: 0.477439, 3: 0.778753}
    skip: end
    repeat: {3: 0.910973}
    next: {h_region: 0.256174}
    feature: sec
  h_region:
    label: S
    emit: h_region
    length: {6: 0.171959, 7: 0.499999, 8: 0.159124, 9: 0.1856, 10: 1.40303, 11: 1.3584, 12: 0.485788, 13: 0.738899,
      14: 1.5224}
    skip: end
    repeat: {14: 0.554243}
    next: {c_region: 0.0960663}
  c_region:
    label: S
    emit: [c_region*, minus_3, minus_2, minus_1]
    length: {4: 1.00593, 5: 0.819242, 6: 0.852072, 7: 1.46048, 8: 1.01855, 9: 0.449428, 10: 1.50447}
    skip: 1
    repeat: {1: 0.795865}
    next: {mature: 0.20227, before_barrel: 0.00836125, outer.8: 9.257e-08, outer.9: 2.09541e-07, outer.10: 7.11625e-07,
      outer.11: 8.47435e-07, outer.12: 1.54068e-06, outer.13: 3.52349e-07}
  mature:
    label: O
    emit: domain_out
    next: {mature: 1.0, outer.8: 0.376445}
    end: 10.4414
    fixed: [mature]
  lipo_start:
    label: S
    emit: n_region
    length: {1: 3.10446e-05, 2: 1.75875}
    skip: end
    repeat: {2: 0.876334}
    next: {lipo_core: 0.48706}
    feature: lipo
  lipo_core:
    label: S
    emit: [h_region*, lipobox*3]
    length: {8: 0.000480215, 9: 0.00177694, 10: 0.00218274, 11: 0.0321947, 12: 3.26044}
    skip: 1
    repeat: {1: 0.817661}
    next: {lipidated: 1.21765}
  lipidated: {label: O, emit: lipid_cysteine, next: {mature: 0.365296}}
  tat_start:
    label: S
    emit: [tat_region, twin_arginine*2]
    repeat: {1: 1.05443}
    next: {tat_core: 0.324087}
    feature: tat
  tat_core:
    label: S
    emit: [tat_region*4, h_region*5]
    repeat: {9: 0.972935}
    next: {c_region: 0.243065}
  transit:
    label: I
    emit: [transit*6, transit_end*3]
    repeat: {6: 1.31711}
    next: {first_in: 0.0730147}
    feature: transit
  before_odd_barrel:
    label: O
    emit: domain_out
    next: {before_odd_barrel: 1.0, down: 0.0170916}
    fixed: [before_odd_barrel]
  before_barrel:
    label: P
    emit: domain_periplasm
    next: {before_barrel: 1.0, up: 0.020016}
    fixed: [before_barrel]
  up:
    label: B
    emit: [up*, up_end*3]
    length: {5: 3.85966e-08, 6: 1.30002e-05, 7: 0.345642, 8: 0.792701, 9: 0.167395, 10: 0.200345, 11: 0.0413414,
      12: 0.0200557, 13: 0.0350995, 14: 0.00420826}
    skip: start
    next: {loop: 0.120444}
  loop:
    label: O
    emit: [loop_edge*5, loop_middle, loop_edge*4]
    length: {1: 1.56731e-05, 2: 0.0244955, 3: 0.280657, 4: 0.175522, 5: 1.04295, 6: 0.628939, 7: 0.478304, 8: 0.645953,
      9: 0.756065, 10: 2.62492}
    repeat: {6: 1.60059}
    next: {down: 1.22324}
    end: 0.000765586
  down:
    label: B
    emit: [down*, down_end*3]
    length: {5: 6.97631e-08, 6: 0.0160325, 7: 0.147181, 8: 0.608371, 9: 0.348068, 10: 0.208929, 11: 0.049763, 12: 0.0103097,
      13: 0.0423134, 14: 0.0079387}
    skip: start
    next: {turn: 0.268729, after_barrel: 0.047945}
  turn:
    label: P
    emit: [turn*4, domain_periplasm, turn*4]
    length: {1: 1.0725e-08, 2: 0.0817547, 3: 0.443869, 4: 1.81958, 5: 2.88906, 6: 3.66194, 7: 5.274, 8: 3.234, 9: 1.60135}
    repeat: {5: 0.917562}
    next: {up: 2.06721}
  after_barrel:
    label: P
    emit: domain_periplasm
    next: {after_barrel: 1.0}
    end: 0.000878057
    fixed: [after_barrel]
emissions: [after_in, far_in, before_in, domain_in, after_out, far_out, before_out, domain_out, enter_out, core_out,
  leave_out, enter_in, core_in, leave_in, n_region, h_region, c_region, minus_3, minus_2, minus_1, up, up_end, down,
  down_end, loop_edge, loop_middle, turn, domain_periplasm, lipobox, lipid_cysteine, tat_region, twin_arginine,
  transit, transit_end]
fixed: [domain_in, domain_out, domain_periplasm]
training:
  method: network
  epochs: 40
  seed: 0
  data: {records: 49820, residues: 18462620, skipped: 417, digest: 768113bd2aad3516}
  teacher:
    training:
      method: network
      epochs: 40
      seed: 0
      data: {records: 49820, residues: 18462620, skipped: 417, digest: 768113bd2aad3516}
    unlabelled: 20332
  calibration: {soluble: 2.3, secreted: 2.8, bare_helix: 2.5, barrel: -4, odd_barrel: -1, lipoprotein: 0.8, transit: -1.4}
