"""Routes given a timing: cubic splines in time that keep within limits."""
