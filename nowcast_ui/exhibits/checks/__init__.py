"""The checks on a forecast, in words."""
