"""The exhibits of the nowcast."""
