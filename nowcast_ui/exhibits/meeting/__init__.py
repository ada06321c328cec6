"""The exhibits of the meeting's pack."""
