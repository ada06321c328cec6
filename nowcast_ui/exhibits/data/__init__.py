"""The exhibits of the data."""
