"""The columns of the simulator's arrays of shapes. Lengths and heights are in metres."""

# A segment begins with x1, y1, x2, y2.
SEGMENT_TOP = 4
SEGMENT_BOTTOM = 5
SEGMENT_OBSTACLE = 6  # the index of the obstacle that it is a side of, or -1 for a wall
SEGMENT_COLUMNS = 7

# A disc begins with x, y.
DISC_RADIUS = 2
DISC_TOP = 3
DISC_BOTTOM = 4
DISC_COLUMNS = 5
