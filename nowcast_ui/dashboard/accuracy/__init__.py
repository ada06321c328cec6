"""The panels and callbacks of the Accuracy page."""
