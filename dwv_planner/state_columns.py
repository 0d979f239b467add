"""The columns of a batch of trajectories, `states[candidate, step, column]`.

Kernels compile these numbers in, so clear Numba's cache if you change them.
"""

X = 0  # m
Y = 1  # m
YAW = 2  # rad
SPEED = 3  # m/s
TURN_RATE = 4  # rad/s
NUM_COLUMNS = 5
XY = slice(X, Y + 1)
VELOCITY = slice(SPEED, TURN_RATE + 1)
