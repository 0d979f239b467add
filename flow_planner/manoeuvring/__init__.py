"""Makes a route fit the outline, by a search over position and heading on the stretches that need one."""
