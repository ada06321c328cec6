"""The exhibits of the indicator bulletin."""
