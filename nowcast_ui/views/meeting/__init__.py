"""The parts of the Meeting page."""
