"""The panels and callbacks of the Transmission page."""
