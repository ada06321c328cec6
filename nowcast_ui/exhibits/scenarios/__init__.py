"""The exhibits of scenarios."""
