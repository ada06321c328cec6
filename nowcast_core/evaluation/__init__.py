"""Backtests, accuracy measures, tests, calibrated fans and the specification search."""
