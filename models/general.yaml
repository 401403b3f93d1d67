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
  settings: {channels: 64, eight_bit: true, optimiser: muon, substitution: 0.5, peptides: 0.15, members: 1}
  residues: {lipid_cysteine: C, twin_arginine: RK}
begin: {first_in: 0.511143, inner.8: 0.0138319, inner.9: 0.0964019, inner.10: 0.037769, inner.11: 0.068099, inner.12: 0.0531915,
  inner.13: 0.105964, first_out: 0.951839, outer.8: 0.0405554, outer.9: 0.113994, outer.10: 0.0350392, outer.11: 0.140158,
  outer.12: 0.0680395, outer.13: 0.0733388, n_region: 0.0768247, lipo_start: 0.161519, tat_start: 0.0130396, transit: 0.0286654,
  before_barrel: 0.00105712, before_odd_barrel: 7.02213e-05, outward: 1.48202e-08, inward: 1.36967e-08}
states:
  first_in:
    label: I
    emit: domain_in
    next: {first_in: 1.0, inner.8: 0.101212}
    end: 12.627
    fixed: [first_in]
  first_out:
    label: O
    emit: domain_out
    next: {first_out: 1.0, outer.8: 0.0533803}
    end: 0.0181517
    fixed: [first_out, end]
  outward:
    label: M
    emit: [enter_out*4, core_out*, leave_out*4]
    length: {10: 0.0125794, 11: 0.00810271, 12: 0.0080594, 13: 0.00986237, 14: 0.00925189, 15: 0.0179423, 16: 0.0290896,
      17: 0.0625993, 18: 0.0867118, 19: 0.0829024, 20: 0.0356667, 21: 0.39394, 22: 0.0760922, 23: 0.052935, 24: 0.0409885,
      25: 0.0153109, 26: 0.0088004, 27: 0.00399766, 28: 0.00235019, 29: 0.00185107, 30: 0.00106782, 31: 0.001139,
      32: 0.000866966, 33: 0.000740974, 34: 0.000378432}
    skip: 4
    next: {outer: 0.248522, last_out: 0.299953}
    end: 5.06479e-08
  inward:
    label: M
    emit: [enter_in*4, core_in*, leave_in*4]
    length: {10: 0.015063, 11: 0.00458644, 12: 0.00544293, 13: 0.00669048, 14: 0.00592956, 15: 0.0188004, 16: 0.0342315,
      17: 0.0528303, 18: 0.0981803, 19: 0.0892535, 20: 0.0170005, 21: 0.422123, 22: 0.12389, 23: 0.0642031, 24: 0.0540653,
      25: 0.025923, 26: 0.0175932, 27: 0.00903179, 28: 0.00228449, 29: 0.00196768, 30: 0.00158116, 31: 0.00086164,
      32: 0.000830887, 33: 0.000382107, 34: 0.000296123}
    skip: 4
    next: {inner: 0.236828, last_in: 0.41781}
    end: 7.52396e-08
  outer:
    label: O
    emit: [after_out*3, far_out*3, domain_out, far_out*3, before_out*3]
    length: {1: 0.024422, 2: 0.0190595, 3: 0.027467, 4: 1.73601, 5: 2.56657, 6: 1.51884, 7: 1.56655, 8: 1.75001,
      9: 2.28985, 10: 1.4634, 11: 1.65297, 12: 2.97215, 13: 0.903018}
    repeat: {7: 1.0}
    next: {inward: 0.984584}
    fixed: [repeat]
  inner:
    label: I
    emit: [after_in*3, far_in*3, domain_in, far_in*3, before_in*3]
    length: {1: 0.0516378, 2: 0.158129, 3: 0.1763, 4: 1.5614, 5: 2.35115, 6: 2.23152, 7: 1.78657, 8: 1.63081, 9: 1.438,
      10: 1.70816, 11: 1.39902, 12: 1.25207, 13: 0.921932}
    repeat: {7: 1.0}
    next: {outward: 0.800122}
    fixed: [repeat]
  last_out:
    label: O
    emit: [after_out*3, far_out*3, domain_out]
    length: {1: 7.41488, 2: 0.630103, 3: 1.32664, 4: 1.07461, 5: 1.18903, 6: 1.06671, 7: 0.639305}
    skip: end
    repeat: {7: 1.0}
    end: 0.636727
    fixed: [repeat]
  last_in:
    label: I
    emit: [after_in*3, far_in*3, domain_in]
    length: {1: 10.7881, 2: 0.486395, 3: 1.15897, 4: 0.603623, 5: 1.71115, 6: 0.491717, 7: 0.774125}
    skip: end
    repeat: {7: 1.0}
    end: 0.886898
    fixed: [repeat]
  n_region:
    label: S
    emit: n_region
    length: {1: 0.470159, 2: 0.465577, 3: 1.14352}
    skip: end
    repeat: {3: 0.976449}
    next: {h_region: 0.382604}
    feature: sec
  h_region:
    label: S
    emit: h_region
    length: {6: 0.235965, 7: 0.270157, 8: 0.331113, 9: 0.487526, 10: 1.07601, 11: 1.33118, 12: 1.05859, 13: 1.23775,
      14: 1.11693}
    skip: end
    repeat: {14: 0.640513}
    next: {c_region: 0.163059}
  c_region:
    label: S
    emit: [c_region*, minus_3, minus_2, minus_1]
    length: {4: 0.654512, 5: 0.545385, 6: 0.790578, 7: 0.831186, 8: 0.92824, 9: 0.94663, 10: 1.97083}
    skip: 1
    repeat: {1: 0.708123}
    next: {mature: 0.264223, before_barrel: 0.01006, outer.8: 0.000218843, outer.9: 0.000427535, outer.10: 0.000326983,
      outer.11: 0.000227522, outer.12: 0.000102309, outer.13: 2.73001e-05}
  mature:
    label: O
    emit: domain_out
    next: {mature: 1.0, outer.8: 0.419911}
    end: 12.1206
    fixed: [mature]
  lipo_start:
    label: S
    emit: n_region
    length: {1: 0.0065198, 2: 1.6552}
    skip: end
    repeat: {2: 0.937597}
    next: {lipo_core: 0.56512}
    feature: lipo
  lipo_core:
    label: S
    emit: [h_region*, lipobox*3]
    length: {8: 0.0232321, 9: 0.0542754, 10: 0.161725, 11: 0.893884, 12: 3.50446}
    skip: 1
    repeat: {1: 0.896326}
    next: {lipidated: 1.25365}
  lipidated: {label: O, emit: lipid_cysteine, next: {mature: 0.440046}}
  tat_start:
    label: S
    emit: [tat_region, twin_arginine*2]
    repeat: {1: 0.926635}
    next: {tat_core: 0.263216}
    feature: tat
  tat_core:
    label: S
    emit: [tat_region*4, h_region*5]
    repeat: {9: 0.993102}
    next: {c_region: 0.204959}
  transit:
    label: I
    emit: [transit*6, transit_end*3]
    repeat: {6: 1.12829}
    next: {first_in: 0.156835}
    feature: transit
  before_odd_barrel:
    label: O
    emit: domain_out
    next: {before_odd_barrel: 1.0, down: 0.0191278}
    fixed: [before_odd_barrel]
  before_barrel:
    label: P
    emit: domain_periplasm
    next: {before_barrel: 1.0, up: 0.0182581}
    fixed: [before_barrel]
  up:
    label: B
    emit: [up*, up_end*3]
    length: {5: 0.000108385, 6: 0.00755501, 7: 0.385773, 8: 0.728482, 9: 0.196415, 10: 0.149873, 11: 0.0470343,
      12: 0.0183032, 13: 0.0239877, 14: 0.00406254}
    skip: start
    next: {loop: 0.0952063}
  loop:
    label: O
    emit: [loop_edge*5, loop_middle, loop_edge*4]
    length: {1: 0.00140018, 2: 0.0715447, 3: 0.424774, 4: 0.230388, 5: 1.10893, 6: 0.601161, 7: 0.544121, 8: 0.545603,
      9: 0.506974, 10: 1.6029}
    repeat: {6: 1.56334}
    next: {down: 0.75042}
    end: 5.15639e-06
  down:
    label: B
    emit: [down*, down_end*3]
    length: {5: 0.000196166, 6: 0.0401608, 7: 0.184782, 8: 0.522981, 9: 0.285843, 10: 0.203116, 11: 0.049687, 12: 0.017549,
      13: 0.0412615, 14: 0.0083921}
    skip: start
    next: {turn: 0.18973, after_barrel: 0.0701494}
  turn:
    label: P
    emit: [turn*4, domain_periplasm, turn*4]
    length: {1: 0.000207975, 2: 0.159192, 3: 0.521301, 4: 1.5139, 5: 2.1919, 6: 2.38199, 7: 2.66997, 8: 1.85972,
      9: 1.08904}
    repeat: {5: 0.929252}
    next: {up: 0.372311}
  after_barrel:
    label: P
    emit: domain_periplasm
    next: {after_barrel: 1.0}
    end: 2.3531e-05
    fixed: [after_barrel]
emissions: [after_in, far_in, before_in, domain_in, after_out, far_out, before_out, domain_out, enter_out, core_out,
  leave_out, enter_in, core_in, leave_in, n_region, h_region, c_region, minus_3, minus_2, minus_1, up, up_end, down,
  down_end, loop_edge, loop_middle, turn, domain_periplasm, lipobox, lipid_cysteine, tat_region, twin_arginine,
  transit, transit_end]
fixed: [domain_in, domain_out, domain_periplasm]
training:
  method: network
  epochs: 20
  seed: 0
  data: {records: 64054, residues: 19739601, skipped: 375, digest: 7e92ba6fa66f1263}
  teacher:
    training:
      method: network
      epochs: 17
      seed: 0
      data: {records: 64054, residues: 19739601, skipped: 375, digest: 7e92ba6fa66f1263}
    unlabelled: 20332
  calibration: {temperature: 1.15, soluble: 3.1, mature: 4, secreted: 2.8, helix: -0.15, helix_at_start: 0.7, helix_at_end: 2.3,
    signal: -0.4, lipoprotein: 1, transit: -0.3, barrel: -8, odd_barrel: -1, strands: -1.1}
