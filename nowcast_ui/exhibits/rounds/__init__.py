"""The exhibits of forecast rounds."""
