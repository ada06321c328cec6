"""Conditional forecasts: what else to expect if some indicators take a given path."""
