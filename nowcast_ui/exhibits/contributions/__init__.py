"""The exhibits of what drives growth."""
