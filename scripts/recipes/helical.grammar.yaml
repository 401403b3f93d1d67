format: 1
name: helical
description: Transmembrane helices and their sides, by a hidden Markov model
labels: {I: inside, M: helix, O: outside}
segments: {min_length: 15, max_length: 27}
emissions: [globular, near_in, far_in, short_in, near_out, far_out, short_out,
            enter_in, leave_in, enter_out, leave_out, inner_leaflet, core, outer_leaflet]
begin: [first_in, first_out, before_in.*, before_out.*]
states:
  first_in:   {label: I, emit: globular, next: [first_in, before_in]}
  first_out:  {label: O, emit: globular, next: [first_out, before_out], stop: false}

  before_in:  {label: I, emit: [far_in*4, near_in*4], next: [outward], stop: false}
  outward:    {label: M, emit: [enter_in*3, inner_leaflet*4, core*, outer_leaflet*4, leave_out*3],
               length: 15-27, skip: 7, next: [short_out, after_out], stop: false}
  short_out:  {label: O, emit: short_out, length: 1-16, skip: start, next: [inward], stop: false}
  after_out:  {label: O, emit: [near_out*4, far_out*4], next: [long_out]}
  long_out:   {label: O, emit: globular, next: [long_out, before_out]}

  before_out: {label: O, emit: [far_out*4, near_out*4], next: [inward], stop: false}
  inward:     {label: M, emit: [enter_out*3, outer_leaflet*4, core*, inner_leaflet*4, leave_in*3],
               length: 15-27, skip: 7, next: [short_in, after_in], stop: false}
  short_in:   {label: I, emit: short_in, length: 1-16, skip: start, next: [outward], stop: false}
  after_in:   {label: I, emit: [near_in*4, far_in*4], next: [long_in]}
  long_in:    {label: I, emit: globular, next: [long_in, before_in]}
