"""The snake plot, which shows each residue in its place.

`layout` decides everything, and gives a `scene`. The figure (`drawing`) and the page (page/snake.js) only
paint it. Lengths are in beads, and y runs down.
"""
