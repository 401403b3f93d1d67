format: 1
name: general
description: Helices, signal peptides and barrels, by a small neural network over one grammar
labels: {I: inside, O: outside, M: helix, S: signal, B: strand, P: periplasm}
normalised: false
emission:
  type: network
  settings: {channels: 16, dilations: [1, 2], epoch_steps: 4, optimiser: muon}
  residues: {lipid_cysteine: C, twin_arginine: RK}
  weights: network.safetensors
begin: {first_in: 1.05506, inner.8: 0.0477105, inner.9: 0.0490718, inner.10: 0.0516234, inner.11: 0.0510738, inner.12: 0.0494781,
  inner.13: 0.0481963, first_out: 0.105217, outer.8: 0.051515, outer.9: 0.0494358, outer.10: 0.0473333, outer.11: 0.0473052,
  outer.12: 0.0473069, outer.13: 0.0473087, n_region: 0.094713, lipo_start: 0.0286039, tat_start: 0.00957513, transit: 0.00956392,
  before_barrel: 0.00190251, before_odd_barrel: 0.000475287, outward: 9.45578e-05, inward: 9.46209e-05}
states:
  first_in:
    label: I
    emit: domain_in
    next: {first_in: 1.0, inner.8: 0.0955258}
    end: 1.05839
    fixed: [first_in]
  first_out:
    label: O
    emit: domain_out
    next: {first_out: 1.0, outer.8: 0.105389}
    end: 0.0001
    fixed: [first_out, end]
  outward:
    label: M
    emit: [enter_out*4, core_out*, leave_out*4]
    length: {10: 0.00192948, 11: 0.00284854, 12: 0.00472445, 13: 0.00944978, 14: 0.017957, 15: 0.0226913, 16: 0.028383,
      17: 0.0340727, 18: 0.0397733, 19: 0.0436069, 20: 0.0465499, 21: 0.0475372, 22: 0.0464362, 23: 0.0435133, 24: 0.0397107,
      25: 0.0340343, 26: 0.0283612, 27: 0.0226904, 28: 0.0179636, 29: 0.0132362, 30: 0.00945445, 31: 0.00661828,
      32: 0.00378204, 33: 0.00283665, 34: 0.00189119}
    skip: 4
    next: {outer: 0.189108, last_out: 0.473648}
    end: 9.46092e-05
  inward:
    label: M
    emit: [enter_in*4, core_in*, leave_in*4]
    length: {10: 0.0018905, 11: 0.00283619, 12: 0.00472743, 13: 0.0094563, 14: 0.0179703, 15: 0.0227081, 16: 0.0283863,
      17: 0.0340722, 18: 0.0397726, 19: 0.0436022, 20: 0.0464572, 21: 0.0473435, 22: 0.0463509, 23: 0.0434923, 24: 0.0397023,
      25: 0.0340301, 26: 0.0283595, 27: 0.0226898, 28: 0.0179646, 29: 0.0132382, 30: 0.0094566, 31: 0.00662014,
      32: 0.00378314, 33: 0.0028375, 34: 0.00189176}
    skip: 4
    next: {inner: 0.189234, last_in: 0.474865}
    end: 9.46315e-05
  outer:
    label: O
    emit: [after_out*3, far_out*3, domain_out, far_out*3, before_out*3]
    length: {1: 0.945978, 2: 0.94599, 3: 0.946036, 4: 0.946125, 5: 0.946358, 6: 0.946883, 7: 0.947227, 8: 0.947691,
      9: 0.948094, 10: 0.948082, 11: 0.947288, 12: 0.946427, 13: 0.998821}
    repeat: {7: 1.0}
    next: {inward: 0.945672}
    fixed: [repeat]
  inner:
    label: I
    emit: [after_in*3, far_in*3, domain_in, far_in*3, before_in*3]
    length: {1: 0.946255, 2: 0.946227, 3: 0.946299, 4: 0.946337, 5: 0.946551, 6: 0.946895, 7: 0.946916, 8: 0.947314,
      9: 0.953289, 10: 1.00831, 11: 1.04399, 12: 1.05008, 13: 1.0376}
    repeat: {7: 1.0}
    next: {outward: 0.945576}
    fixed: [repeat]
  last_out:
    label: O
    emit: [after_out*3, far_out*3, domain_out]
    length: {1: 0.946087, 2: 0.947528, 3: 0.948334, 4: 0.949815, 5: 0.951161, 6: 0.952439, 7: 0.995212}
    skip: end
    repeat: {7: 1.0}
    end: 0.947295
    fixed: [repeat]
  last_in:
    label: I
    emit: [after_in*3, far_in*3, domain_in]
    length: {1: 0.946819, 2: 0.946745, 3: 0.946291, 4: 0.945853, 5: 0.945979, 6: 0.946735, 7: 1.04846}
    skip: end
    repeat: {7: 1.0}
    end: 0.949731
    fixed: [repeat]
  n_region:
    label: S
    emit: n_region
    length: {1: 0.946934, 2: 0.946885, 3: 0.947259}
    skip: end
    repeat: {3: 0.758601}
    next: {h_region: 0.378852}
    feature: sec
  h_region:
    label: S
    emit: h_region
    length: {6: 0.947158, 7: 0.947173, 8: 0.947169, 9: 0.94715, 10: 0.947118, 11: 0.947091, 12: 0.94707, 13: 0.947069,
      14: 0.947217}
    skip: end
    repeat: {14: 0.379033}
    next: {c_region: 0.142069}
  c_region:
    label: S
    emit: [c_region*, minus_3, minus_2, minus_1]
    length: {4: 0.947149, 5: 0.947141, 6: 0.947134, 7: 0.94713, 8: 0.947127, 9: 0.94713, 10: 0.947142}
    skip: 1
    repeat: {1: 0.142099}
    next: {mature: 0.141783, before_barrel: 0.0190319, outer.8: 0.00284328, outer.9: 0.0028438, outer.10: 0.00284433,
      outer.11: 0.00284486, outer.12: 0.00284495, outer.13: 0.00284502}
  mature:
    label: O
    emit: domain_out
    next: {mature: 1.0, outer.8: 0.0945588}
    end: 0.959362
    fixed: [mature]
  lipo_start:
    label: S
    emit: n_region
    length: {1: 0.959299, 2: 0.95253}
    skip: end
    repeat: {2: 0.758668}
    next: {lipo_core: 0.381385}
    feature: lipo
  lipo_core:
    label: S
    emit: [h_region*, lipobox*3]
    length: {8: 0.955414, 9: 0.954838, 10: 0.954089, 11: 0.953192, 12: 0.951495}
    skip: 1
    repeat: {1: 0.570002}
    next: {lipidated: 0.953462}
  lipidated: {label: O, emit: lipid_cysteine, next: {mature: 0.286039}}
  tat_start:
    label: S
    emit: [tat_region, twin_arginine*2]
    repeat: {1: 0.860611}
    next: {tat_core: 0.191502}
    feature: tat
  tat_core:
    label: S
    emit: [tat_region*4, h_region*5]
    repeat: {9: 0.814437}
    next: {c_region: 0.143627}
  transit:
    label: I
    emit: [transit*6, transit_end*3]
    repeat: {6: 0.924368}
    next: {first_in: 0.0478196}
    feature: transit
  before_odd_barrel:
    label: O
    emit: domain_out
    next: {before_odd_barrel: 1.0, down: 0.0950573}
    fixed: [before_odd_barrel]
  before_barrel:
    label: P
    emit: domain_periplasm
    next: {before_barrel: 1.0, up: 0.095158}
    fixed: [before_barrel]
  up:
    label: B
    emit: [up*, up_end*3]
    length: {5: 0.0381011, 6: 0.0666765, 7: 0.0952518, 8: 0.114302, 9: 0.133353, 10: 0.114303, 11: 0.0952533, 12: 0.0666779,
      13: 0.038102, 14: 0.0190511}
    skip: start
    next: {loop: 0.0762022}
  loop:
    label: O
    emit: [loop_edge*5, loop_middle, loop_edge*4]
    length: {1: 0.952185, 2: 0.952165, 3: 0.952154, 4: 0.952154, 5: 0.952159, 6: 0.952174, 7: 0.952198, 8: 0.952224,
      9: 0.95225, 10: 0.953165}
    repeat: {6: 0.896794}
    next: {down: 0.952527}
    end: 0.0095431
  down:
    label: B
    emit: [down*, down_end*3]
    length: {5: 0.0381131, 6: 0.0666933, 7: 0.0952691, 8: 0.114314, 9: 0.133356, 10: 0.114296, 11: 0.0952394, 12: 0.0666631,
      13: 0.0380902, 14: 0.0190439}
    skip: start
    next: {turn: 0.123898, after_barrel: 0.95157}
  turn:
    label: P
    emit: [turn*4, domain_periplasm, turn*4]
    length: {1: 0.953244, 2: 0.953232, 3: 0.953218, 4: 0.953206, 5: 0.953201, 6: 0.9532, 7: 0.953206, 8: 0.95322,
      9: 0.952723}
    repeat: {5: 0.818998}
    next: {up: 0.953063}
  after_barrel:
    label: P
    emit: domain_periplasm
    next: {after_barrel: 1.0}
    end: 0.95157
    fixed: [after_barrel]
emissions: [after_in, far_in, before_in, after_out, far_out, before_out, enter_out, core_out, leave_out, enter_in,
  core_in, leave_in, n_region, h_region, c_region, minus_3, minus_2, minus_1, up, up_end, down, down_end, loop_edge,
  loop_middle, turn, lipobox, lipid_cysteine, tat_region, twin_arginine, transit, transit_end, domain_in, domain_out,
  domain_periplasm]
fixed: [domain_in, domain_out, domain_periplasm]
training:
  method: network
  epochs: 4
  seed: 0
  data: {records: 12, residues: 1800, skipped: 0, digest: 1daf12a30eb7fc45}
