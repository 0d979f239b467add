"""Following a time spline by preview control with a disturbance observer (Miyata 2007, section 3.1)."""
