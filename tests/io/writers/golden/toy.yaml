# A made-up model with every role. Its numbers mean nothing.
format: 1
name: toy
alphabet: AKLDVM
labels:
  I: {name: inside}
  O: {name: outside}
  M: {name: helix}
  S: {name: signal}
  B: {name: strand}
  P: {name: periplasm}
begin: {in: 0.4, out: 0.2, n: 0.4}
states:
  in: {label: I, emit: {A: 0.1, K: 0.6, L: 0.05, D: 0.1, V: 0.05, M: 0.1}, next: {in: 0.8, outward: 0.1}, end: 0.1}
  out: {label: O, emit: acidic, next: {out: 0.8, inward: 0.1}, end: 0.1}
  outward: {label: M, emit: oily, length: 8, next: {out: 1}}
  inward: {label: M, emit: oily, length: 8, next: {in: 1}}
  n: {label: S, emit: {A: 0.1, K: 0.4, M: 0.5}, length: 2, next: {h: 1}}
  h: {label: S, emit: oily, length: 11, next: {c: 1}}
  c: {label: S, emit: {A: 0.9, V: 0.1}, length: 3, next: {out: 0.7, turn: 0.3}}
  turn: {label: P, emit: {A: 0.3, K: 0.3, D: 0.4}, next: {turn: 0.5, up: 0.3}, end: 0.2}
  up: {label: B, emit: branched, length: 4, next: {loop: 1}}
  loop: {label: O, emit: acidic, next: {loop: 0.5, down: 0.5}}
  down: {label: B, emit: branched, length: 4, next: {turn: 1}}
emissions:
  acidic: {A: 0.1, K: 0.1, L: 0.05, D: 0.6, V: 0.05, M: 0.1}
  oily: {A: 0.1, K: 0.02, L: 0.7, D: 0.02, V: 0.1, M: 0.06}
  branched: {A: 0.1, L: 0.1, V: 0.8}
