"""All the checks on one forecast, the weightiest first."""

from nowcast_core.check import Check
from nowcast_core.data.dataset import Dataset
from nowcast_core.specification import Specification


def checks(data: Dataset, spec: Specification, *, backtested: bool = True) -> tuple[Check, ...]:
    """Without `backtested`, the model's past record is not looked at, which is much quicker."""
    return ()
