"""The panels and callbacks of the Nowcast page."""
