format: 1
name: casino-lf
description: The occasionally dishonest casino, with a fair and a loaded die
alphabet: "123456"
labels: {F: fair, L: loaded}
begin: {fair: 0.5, loaded: 0.5}
states:
  fair: {label: F, emit: fair, next: {fair: 0.95, loaded: 0.05}}
  loaded: {label: L, emit: loaded, next: {loaded: 0.9, fair: 0.1}}
emissions:
  fair: {1: 0.166667, 2: 0.166667, 3: 0.166667, 4: 0.166667, 5: 0.166667, 6: 0.166667}
  loaded: {1: 0.5, 2: 0.1, 3: 0.1, 4: 0.1, 5: 0.1, 6: 0.1}
