"""Basic motions and conditions, as py_trees behaviours."""
