"""Written directions: from text to a behaviour tree."""
