"""The panels and callbacks of the Model page."""
