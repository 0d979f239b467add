"""Grid searches, which give the flow its seed path."""
