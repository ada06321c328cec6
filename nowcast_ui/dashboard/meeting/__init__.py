"""The panels and callbacks of the Meeting page."""
