"""Translation, and numbers, periods and units in words."""
