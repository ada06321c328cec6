"""The calendar's controls on the Model page."""
