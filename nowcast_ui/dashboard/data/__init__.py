"""The panels and callbacks of the Data page."""
