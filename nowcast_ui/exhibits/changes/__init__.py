"""The exhibits of why the nowcast moved."""
