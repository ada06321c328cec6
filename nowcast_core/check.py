"""These have moved to `forecast`."""

from nowcast_core.forecast import MOST_SHOWN, Check, Remedy

__all__ = ["MOST_SHOWN", "Check", "Remedy"]
