format: 1
name: barrel
description: The strands of outer-membrane beta-barrels, by a hidden Markov model
labels: {I: inside, S: signal, P: periplasm, B: strand, O: outside}
segments: {min_length: 7, max_length: 13}
emissions: [globular, domain, passenger, initiator, signal_n, signal_h, signal_c, minus_3, minus_2, minus_1,
            lipid, pore, up_1, up_2, up_3, up_4, up_5, up_6, down_1, down_2, down_3, down_4, down_5, down_6,
            loop_start, loop, loop_end, turn_1, turn_2, turn, turn_3, turn_4, tail]
begin: [soluble, signal_n, domain, lead.*]
states:
  soluble:  {label: I, emit: [initiator, globular], repeat: [2], end: null}

  signal_n: {label: S, emit: [initiator, signal_n*2], repeat: [3], next: [signal_h]}
  signal_h: {label: S, emit: signal_h, length: 7, repeat: [7], next: [signal_c]}
  signal_c: {label: S, emit: [signal_c, minus_3, minus_2, minus_1], repeat: [1],
             next: [secreted, domain, lead.*]}
  secreted: {label: O, emit: globular, next: [secreted], end: null}

  # Before the barrel: a plug, a periplasmic domain, or the passenger of an autotransporter.
  domain:    {label: P, emit: domain, next: [domain, passenger, lead]}
  passenger: {label: P, emit: passenger, next: [passenger, domain, lead]}
  lead:      {label: P, emit: [turn*2, turn_3, turn_4], next: [up]}

  # A strand's residues face the pore and the lipid in turn. Odd lengths keep that phase from one aromatic
  # girdle (the second residue) to the other (the second last).
  up:     {label: B, emit: [up_1, up_2, up_3, lipid/pore*7, up_4, up_5, up_6],
           length: [7, 9, 11, 13], skip: 3, next: [outer]}
  outer:  {label: O, emit: [loop_start*3, loop*, loop_end*3], length: 1-31, repeat: [16], next: [down, last]}
  down:   {label: B, emit: [down_1, down_2, down_3, lipid/pore*7, down_4, down_5, down_6],
           length: [7, 9, 11, 13], skip: 3, next: [turn, insert]}
  turn:   {label: P, emit: [turn_1, turn_2, turn*, turn_3, turn_4], length: 1-12, next: [up]}
  insert: {label: P, emit: [turn_1, turn_2, turn*6, globular], repeat: [9], next: [lead]}

  # Most barrels end a residue or two after their last strand.
  last:  {label: B, emit: [down_1, down_2, down_3, lipid/pore*7, down_4, down_5, down_6],
          length: [7, 9, 11, 13], skip: 3, next: [tail], tie: {length: down}}
  tail:  {label: P, emit: [tail*2, turn*2], length: 1-4, skip: end, next: [trail], end: null}
  trail: {label: P, emit: domain, next: [trail], end: null}
