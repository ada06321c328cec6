"""The panels and callbacks of the Changes page."""
