"""Keep-out zones and speed zones, from the masks that Nav2's costmap filters read."""
