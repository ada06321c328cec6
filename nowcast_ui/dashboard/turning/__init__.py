"""The panels and callbacks of the Turning points page."""
