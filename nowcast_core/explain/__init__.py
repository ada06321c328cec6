"""The nowcast as it is shown, and why it is what it is."""
