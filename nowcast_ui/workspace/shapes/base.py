"""What all stored shapes have in common."""

from pydantic import ConfigDict

STORED = ConfigDict(frozen=True, defer_build=True, allow_inf_nan=False)
