"""The calendar's effect on a series."""
