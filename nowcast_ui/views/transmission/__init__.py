"""The parts of the Transmission page."""
