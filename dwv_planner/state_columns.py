"""The columns of a batch of trajectories, `states[candidate, step, column]`."""

X = 0  # m
Y = 1  # m
YAW = 2  # rad
SPEED = 3  # m/s
TURN_RATE = 4  # rad/s
NUM_COLUMNS = 5
XY = slice(X, Y + 1)
VELOCITY = slice(SPEED, TURN_RATE + 1)
