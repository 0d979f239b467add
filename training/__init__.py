"""Scripts that write the learned weights which the packages ship. They are not installed."""
