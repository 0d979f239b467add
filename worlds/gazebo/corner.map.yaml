# Written by cornerwise world
image: corner.map.png
mode: trinary
resolution: 0.05
origin: [-4.0, -4.0, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.15
