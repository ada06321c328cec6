"""The history of who did what, in words."""
