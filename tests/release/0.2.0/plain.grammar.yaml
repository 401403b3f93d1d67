format: 1
name: helical
description: Transmembrane helices and their sides, by a hidden Markov model
labels: {I: inside, M: helix, O: outside}
segments: {min_length: 15, max_length: 30}
emissions: [globular,
            after_in, far_in, before_in, after_out, far_out, before_out,
            enter_in, leave_in, enter_out, leave_out, inner_leaflet, core, outer_leaflet]
begin: [start_in, start_out, first_in.*, first_out.*]
states:
  # Up to the first helix. A soluble protein never leaves start_in.
  start_in:  {label: I, emit: globular, next: [start_in, first_in]}
  start_out: {label: O, emit: globular, next: [start_out, first_out], stop: false}
  first_in:  {label: I, emit: [far_in*7, before_in*3], next: [outward], stop: false}
  first_out: {label: O, emit: [far_out*7, before_out*3], next: [inward], stop: false}

  # Both sides share the globular class, so that a large domain's composition cannot decide the topology.
  outward: {label: M, emit: [enter_in*3, inner_leaflet*4, core*, outer_leaflet*4, leave_out*3],
            length: 15-30, skip: 7, next: [outer], stop: false}
  outer:   {label: O, emit: [after_out*3, far_out*7, globular, far_out*7, before_out*3],
            length: 1-21, repeat: [11], next: [inward]}
  inward:  {label: M, emit: [enter_out*3, outer_leaflet*4, core*, inner_leaflet*4, leave_in*3],
            length: 15-30, skip: 7, next: [inner], stop: false}
  inner:   {label: I, emit: [after_in*3, far_in*7, globular, far_in*7, before_in*3],
            length: 1-21, repeat: [11], next: [outward]}
