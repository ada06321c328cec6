"""Forecast rounds: judgement, freezing, reopening and comparing."""
