# Written by cornerwise world
image: corridor.map.png
mode: trinary
resolution: 0.05
origin: [-5.0, -5.3, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.15
