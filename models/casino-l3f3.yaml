format: 1
name: casino-l3f3
description: A casino with loaded throws in threes, and at least three fair throws between
alphabet: "123456"
labels: {F: fair, L: loaded}
begin: {fair: 0.5, loaded: 0.5}
states:
  fair: {label: F, emit: fair, length: 3, repeat: {3: 0.944444}, next: {loaded: 1}}
  loaded: {label: L, emit: loaded, length: 3, next: {loaded: 0.7, fair: 0.3}}
emissions:
  fair: {1: 0.166667, 2: 0.166667, 3: 0.166667, 4: 0.166667, 5: 0.166667, 6: 0.166667}
  loaded: {1: 0.5, 2: 0.1, 3: 0.1, 4: 0.1, 5: 0.1, 6: 0.1}
