"""The panels and callbacks of the Rounds page."""
