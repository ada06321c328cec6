"""The exhibits of policy transmission."""
