"""Parameter definitions, and the groups that every part shares."""
