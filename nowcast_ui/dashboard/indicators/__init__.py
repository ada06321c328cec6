"""The panels and callbacks of the Indicators page."""
