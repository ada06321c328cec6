"""The exhibits of turning points."""
