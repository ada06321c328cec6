"""The panels and callbacks of the Scenarios page."""
