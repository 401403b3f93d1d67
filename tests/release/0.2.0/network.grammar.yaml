format: 1
name: general
description: Helices, signal peptides and barrels, by a small neural network over
  one grammar
labels: {I: inside, O: outside, M: helix, S: signal, B: strand, P: periplasm}
normalised: false
emission:
  type: network
  residues: {lipid_cysteine: C, twin_arginine: RK}
  settings:
    channels: 16
    dilations: [1, 2]
    epoch_steps: 4
    optimiser: muon
emissions: [after_in, far_in, before_in, after_out, far_out, before_out, enter_out,
  core_out, leave_out, enter_in, core_in, leave_in, n_region, h_region, c_region,
  minus_3, minus_2, minus_1, up, up_end, down, down_end, loop_edge, loop_middle, turn,
  lipobox, lipid_cysteine, tat_region, twin_arginine, transit, transit_end, domain_in,
  domain_out, domain_periplasm]
fixed: [domain_in, domain_out, domain_periplasm]
begin: {first_in: 1, inner.8: 0.05, inner.9: 0.05, inner.10: 0.05, inner.11: 0.05,
  inner.12: 0.05, inner.13: 0.05, first_out: 0.1, outer.8: 0.05, outer.9: 0.05, outer.10: 0.05,
  outer.11: 0.05, outer.12: 0.05, outer.13: 0.05, n_region: 0.1, lipo_start: 0.03,
  tat_start: 0.01, transit: 0.01, before_barrel: 0.002, before_odd_barrel: 0.0005,
  outward: 0.0001, inward: 0.0001}
states:
  first_in:
    label: I
    emit: domain_in
    next: {first_in: 1, inner.8: 0.1}
    end: 1
    fixed: [first_in]
  first_out:
    label: O
    emit: domain_out
    next: {first_out: 1, outer.8: 0.1}
    end: 0.0001
    fixed: [first_out, end]
  outward:
    label: M
    emit: [enter_out*4, core_out*, leave_out*4]
    length: &id001 {10: 0.002, 11: 0.003, 12: 0.005, 13: 0.01, 14: 0.019, 15: 0.024,
      16: 0.03, 17: 0.036, 18: 0.042, 19: 0.046, 20: 0.049, 21: 0.05, 22: 0.049, 23: 0.046,
      24: 0.042, 25: 0.036, 26: 0.03, 27: 0.024, 28: 0.019, 29: 0.014, 30: 0.01, 31: 0.007,
      32: 0.004, 33: 0.003, 34: 0.002}
    skip: 4
    next: {outer: 0.2, last_out: 0.5}
    end: 0.0001
  inward:
    label: M
    emit: [enter_in*4, core_in*, leave_in*4]
    length: *id001
    skip: 4
    next: {inner: 0.2, last_in: 0.5}
    end: 0.0001
  outer:
    label: O
    emit: [after_out*3, far_out*3, domain_out, far_out*3, before_out*3]
    length: 1-13
    repeat: {7: 1}
    fixed: [repeat]
    next: [inward]
  inner:
    label: I
    emit: [after_in*3, far_in*3, domain_in, far_in*3, before_in*3]
    length: 1-13
    repeat: {7: 1}
    fixed: [repeat]
    next: [outward]
  last_out:
    label: O
    emit: [after_out*3, far_out*3, domain_out]
    length: 1-7
    skip: end
    repeat: {7: 1}
    fixed: [repeat]
    end: 1
  last_in:
    label: I
    emit: [after_in*3, far_in*3, domain_in]
    length: 1-7
    skip: end
    repeat: {7: 1}
    fixed: [repeat]
    end: 1
  n_region:
    label: S
    emit: n_region
    length: 1-3
    skip: end
    repeat: {3: 0.8}
    next: {h_region: 0.4}
    feature: sec
  h_region:
    label: S
    emit: h_region
    length: 6-14
    skip: end
    repeat: {14: 0.4}
    next: {c_region: 0.15}
  c_region:
    label: S
    emit: [c_region*, minus_3, minus_2, minus_1]
    length: 4-10
    skip: 1
    repeat: {1: 0.15}
    next: {mature: 0.15, before_barrel: 0.02, outer.8: 0.003, outer.9: 0.003, outer.10: 0.003,
      outer.11: 0.003, outer.12: 0.003, outer.13: 0.003}
  mature:
    label: O
    emit: domain_out
    next: {mature: 1, outer.8: 0.1}
    end: 1
    fixed: [mature]
  lipo_start:
    label: S
    emit: n_region
    length: 1-2
    skip: end
    repeat: {2: 0.8}
    next: {lipo_core: 0.4}
    feature: lipo
  lipo_core:
    label: S
    emit: [h_region*, lipobox*3]
    length: 8-12
    skip: 1
    repeat: {1: 0.6}
    next: [lipidated]
  lipidated:
    label: O
    emit: lipid_cysteine
    next: {mature: 0.3}
  tat_start:
    label: S
    emit: [tat_region, twin_arginine*2]
    repeat: {1: 0.9}
    next: {tat_core: 0.2}
    feature: tat
  tat_core:
    label: S
    emit: [tat_region*4, h_region*5]
    repeat: {9: 0.85}
    next: {c_region: 0.15}
  transit:
    label: I
    emit: [transit*6, transit_end*3]
    repeat: {6: 0.96}
    next: {first_in: 0.05}
    feature: transit
  before_odd_barrel:
    label: O
    emit: domain_out
    next: {before_odd_barrel: 1, down: 0.1}
    fixed: [before_odd_barrel]
  before_barrel:
    label: P
    emit: domain_periplasm
    next: {before_barrel: 1, up: 0.1}
    fixed: [before_barrel]
  up:
    label: B
    emit: [up*, up_end*3]
    length: &id002 {5: 0.04, 6: 0.07, 7: 0.1, 8: 0.12, 9: 0.14, 10: 0.12, 11: 0.1,
      12: 0.07, 13: 0.04, 14: 0.02}
    skip: start
    next: {loop: 0.08}
  loop:
    label: O
    emit: [loop_edge*5, loop_middle, loop_edge*4]
    length: 1-10
    repeat: {6: 0.94}
    next: {down: 1}
    end: 0.01
  down:
    label: B
    emit: [down*, down_end*3]
    length: *id002
    skip: start
    next: {turn: 0.13, after_barrel: 1}
  turn:
    label: P
    emit: [turn*4, domain_periplasm, turn*4]
    length: 1-9
    repeat: {5: 0.86}
    next: [up]
  after_barrel:
    label: P
    emit: domain_periplasm
    next: {after_barrel: 1}
    end: 1
    fixed: [after_barrel]
