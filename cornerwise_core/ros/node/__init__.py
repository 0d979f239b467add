"""The lifecycle node that all our nodes build on."""
