"""The exhibits of the target's parts."""
