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
families: made-up.families
normalised: false
emission:
  type: network
  weights: general.safetensors
  settings: {channels: 64, eight_bit: true, optimiser: muon, substitution: 0.5, peptides: 0.15}
  residues: {lipid_cysteine: C, twin_arginine: RK}
begin: {first_in: 0.357931, inner.8: 0.0155094, inner.9: 0.0590049, inner.10: 0.0301257, inner.11: 0.0735812, inner.12: 0.0589457,
  inner.13: 0.116211, first_out: 1.73806, outer.8: 0.0301311, outer.9: 0.0754333, outer.10: 0.0503686, outer.11: 0.0968558,
  outer.12: 0.0787532, outer.13: 0.04239, n_region: 0.0493566, lipo_start: 0.12798, tat_start: 0.0131419, transit: 0.0537255,
  before_barrel: 0.000103571, before_odd_barrel: 3.8796e-06, outward: 8.5825e-10, inward: 4.155e-10}
states:
  first_in:
    label: I
    emit: domain_in
    next: {first_in: 1.0, inner.8: 0.0772479}
    end: 6.3664
    fixed: [first_in]
  first_out:
    label: O
    emit: domain_out
    next: {first_out: 1.0, outer.8: 0.0163815}
    end: 0.0194078
    fixed: [first_out, end]
  outward:
    label: M
    emit: [enter_out*4, core_out*, leave_out*4]
    length: {10: 0.00246744, 11: 0.000931372, 12: 0.00218254, 13: 0.00394769, 14: 0.00472198, 15: 0.00868654, 16: 0.0126151,
      17: 0.0327106, 18: 0.0503808, 19: 0.147652, 20: 0.0820226, 21: 0.630399, 22: 0.20043, 23: 0.0300071, 24: 0.0107778,
      25: 0.00230957, 26: 0.0015745, 27: 0.0010438, 28: 0.0010262, 29: 0.000529511, 30: 0.000208767, 31: 0.000255542,
      32: 0.000229739, 33: 0.000108617, 34: 0.000172186}
    skip: 4
    next: {outer: 0.768027, last_out: 0.386595}
    end: 1.64425e-09
  inward:
    label: M
    emit: [enter_in*4, core_in*, leave_in*4]
    length: {10: 0.00358634, 11: 0.00133775, 12: 0.00333662, 13: 0.00482088, 14: 0.00250084, 15: 0.00649689, 16: 0.0128469,
      17: 0.0208347, 18: 0.0433178, 19: 0.125597, 20: 0.0628008, 21: 0.542459, 22: 0.250958, 23: 0.0465849, 24: 0.0191445,
      25: 0.00231121, 26: 0.00189845, 27: 0.00163777, 28: 0.000480281, 29: 0.000583138, 30: 0.000314167, 31: 6.72994e-05,
      32: 2.69404e-05, 33: 1.16319e-05, 34: 2.75958e-05}
    skip: 4
    next: {inner: 0.634707, last_in: 0.470432}
    end: 4.14908e-09
  outer:
    label: O
    emit: [after_out*3, far_out*3, domain_out, far_out*3, before_out*3]
    length: {1: 0.085844, 2: 0.00016102, 3: 0.00524404, 4: 1.17714, 5: 3.22267, 6: 2.88042, 7: 2.04485, 8: 2.39975,
      9: 2.23906, 10: 2.75655, 11: 1.7699, 12: 3.02765, 13: 1.2321}
    repeat: {7: 1.0}
    next: {inward: 1.50445}
    fixed: [repeat]
  inner:
    label: I
    emit: [after_in*3, far_in*3, domain_in, far_in*3, before_in*3]
    length: {1: 0.358997, 2: 0.00910392, 3: 0.020849, 4: 1.5337, 5: 3.03027, 6: 3.48137, 7: 3.04531, 8: 2.64999,
      9: 2.05985, 10: 1.79804, 11: 1.18446, 12: 1.35432, 13: 0.789155}
    repeat: {7: 1.0}
    next: {outward: 1.84271}
    fixed: [repeat]
  last_out:
    label: O
    emit: [after_out*3, far_out*3, domain_out]
    length: {1: 3.51794, 2: 0.637948, 3: 1.25253, 4: 1.38194, 5: 1.13039, 6: 0.991046, 7: 0.546932}
    skip: end
    repeat: {7: 1.0}
    end: 0.590116
    fixed: [repeat]
  last_in:
    label: I
    emit: [after_in*3, far_in*3, domain_in]
    length: {1: 8.08691, 2: 0.368151, 3: 1.16624, 4: 0.816848, 5: 0.882896, 6: 0.481009, 7: 0.659191}
    skip: end
    repeat: {7: 1.0}
    end: 0.718076
    fixed: [repeat]
  n_region:
    label: S
    emit: n_region
    length: {1: 0.689692, 2: 0.241988, 3: 1.24084}
    skip: end
    repeat: {3: 0.903314}
    next: {h_region: 0.345499}
    feature: sec
  h_region:
    label: S
    emit: h_region
    length: {6: 0.0384296, 7: 0.0317092, 8: 0.0723982, 9: 0.0904245, 10: 0.499666, 11: 1.38883, 12: 0.449775, 13: 1.06067,
      14: 1.64995}
    skip: end
    repeat: {14: 0.567419}
    next: {c_region: 0.133315}
  c_region:
    label: S
    emit: [c_region*, minus_3, minus_2, minus_1]
    length: {4: 1.73824, 5: 0.535758, 6: 1.42128, 7: 1.84195, 8: 0.911689, 9: 0.467468, 10: 0.822236}
    skip: 1
    repeat: {1: 0.605764}
    next: {mature: 0.228492, before_barrel: 0.00903051, outer.8: 2.61043e-06, outer.9: 1.57863e-05, outer.10: 1.91807e-05,
      outer.11: 1.54268e-05, outer.12: 5.92602e-06, outer.13: 7.41758e-07}
  mature:
    label: O
    emit: domain_out
    next: {mature: 1.0, outer.8: 0.440879}
    end: 9.11529
    fixed: [mature]
  lipo_start:
    label: S
    emit: n_region
    length: {1: 0.000223025, 2: 1.97669}
    skip: end
    repeat: {2: 0.796524}
    next: {lipo_core: 0.582139}
    feature: lipo
  lipo_core:
    label: S
    emit: [h_region*, lipobox*3]
    length: {8: 0.000580731, 9: 0.00255898, 10: 0.0221248, 11: 0.288335, 12: 4.80729}
    skip: 1
    repeat: {1: 0.949519}
    next: {lipidated: 1.41702}
  lipidated: {label: O, emit: lipid_cysteine, next: {mature: 0.440279}}
  tat_start:
    label: S
    emit: [tat_region, twin_arginine*2]
    repeat: {1: 0.978238}
    next: {tat_core: 0.438903}
    feature: tat
  tat_core:
    label: S
    emit: [tat_region*4, h_region*5]
    repeat: {9: 0.973044}
    next: {c_region: 0.331947}
  transit:
    label: I
    emit: [transit*6, transit_end*3]
    repeat: {6: 1.15856}
    next: {first_in: 0.15547}
    feature: transit
  before_odd_barrel:
    label: O
    emit: domain_out
    next: {before_odd_barrel: 1.0, down: 0.00180751}
    fixed: [before_odd_barrel]
  before_barrel:
    label: P
    emit: domain_periplasm
    next: {before_barrel: 1.0, up: 0.00613254}
    fixed: [before_barrel]
  up:
    label: B
    emit: [up*, up_end*3]
    length: {5: 0.000300232, 6: 0.000245364, 7: 0.0784378, 8: 0.676299, 9: 0.209928, 10: 0.0648797, 11: 0.0206252,
      12: 0.00657396, 13: 0.00178839, 14: 0.000135902}
    skip: start
    next: {loop: 0.0505121}
  loop:
    label: O
    emit: [loop_edge*5, loop_middle, loop_edge*4]
    length: {1: 4.41459e-05, 2: 0.0121984, 3: 0.0801664, 4: 0.109392, 5: 0.340409, 6: 0.291536, 7: 0.435659, 8: 0.592908,
      9: 0.298186, 10: 1.67382}
    repeat: {6: 1.3514}
    next: {down: 0.574941}
    end: 4.85474e-07
  down:
    label: B
    emit: [down*, down_end*3]
    length: {5: 0.00124849, 6: 0.00656799, 7: 0.0230935, 8: 0.157487, 9: 0.540939, 10: 0.0649158, 11: 0.0172649,
      12: 0.00362456, 13: 0.00456215, 14: 0.000829962}
    skip: start
    next: {turn: 0.118496, after_barrel: 0.0545058}
  turn:
    label: P
    emit: [turn*4, domain_periplasm, turn*4]
    length: {1: 0.000133793, 2: 0.0662777, 3: 0.368404, 4: 1.52849, 5: 2.8567, 6: 3.6236, 7: 2.57035, 8: 1.83348,
      9: 0.241092}
    repeat: {5: 0.919812}
    next: {up: 0.385948}
  after_barrel:
    label: P
    emit: domain_periplasm
    next: {after_barrel: 1.0}
    end: 1.82833e-05
    fixed: [after_barrel]
emissions: [after_in, far_in, before_in, after_out, far_out, before_out, enter_out, core_out, leave_out, enter_in,
  core_in, leave_in, n_region, h_region, c_region, minus_3, minus_2, minus_1, up, up_end, down, down_end, loop_edge,
  loop_middle, turn, lipobox, lipid_cysteine, tat_region, twin_arginine, transit, transit_end, domain_in, domain_out,
  domain_periplasm]
fixed: [domain_in, domain_out, domain_periplasm]
training:
  method: network
  epochs: 20
  seed: 0
  data: {records: 66843, residues: 21623535, skipped: 375, digest: d64062fe3e3f0401}
  teacher:
    training:
      method: network
      epochs: 35
      seed: 2
      data: {records: 66804, residues: 21608901, skipped: 375, digest: 04983d827876d8c7}
    unlabelled: 20332
  calibration: {temperature: 1.03, soluble: 3, mature: 5, secreted: 2.5, helix: 0.25, helix_at_start: 0.7, helix_at_end: 2.3,
    signal: -0.6, lipoprotein: 1, transit: 0.5, barrel: -8, odd_barrel: -1, strands: -0.8}
