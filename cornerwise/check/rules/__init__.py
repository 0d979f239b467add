"""One rule for each kind of problem that `check` looks for."""
