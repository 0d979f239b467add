"""The layered costmap: a static map, sensed obstacles, and inflation round both."""
