"""The exhibits of the monthly index and the coming releases."""
