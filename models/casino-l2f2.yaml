format: 1
name: casino-l2f2
description: A casino in which each die is thrown in pairs
alphabet: "123456"
labels: {F: fair, L: loaded}
begin: {fair: 0.5, loaded: 0.5}
states:
  fair: {label: F, emit: fair, length: 2, next: {fair: 0.9, loaded: 0.1}}
  loaded: {label: L, emit: loaded, length: 2, next: {loaded: 0.8, fair: 0.2}}
emissions:
  fair: {1: 0.166667, 2: 0.166667, 3: 0.166667, 4: 0.166667, 5: 0.166667, 6: 0.166667}
  loaded: {1: 0.5, 2: 0.1, 3: 0.1, 4: 0.1, 5: 0.1, 6: 0.1}
