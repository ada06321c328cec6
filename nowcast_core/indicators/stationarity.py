"""The unit-root tests of a data set's monthly series, one by one and by block."""

from dataclasses import dataclass

import pandas as pd

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_index
from nowcast_core.indicators.bulletin import monthly_names
from nowcast_core.indicators.regressions import Cut
from nowcast_core.indicators.sample import Sample
from nowcast_core.messages import InputError, Message
from nowcast_core.progress import Progress, counted, silent
from nowcast_core.unitroot.panel_tests import Deterministic, PanelResult, panel_tests


@dataclass(frozen=True, kw_only=True)
class Stationarity:
    """Each sample carries its own tests. A block that cannot be tested has the reason instead."""

    samples: dict[str, Sample]
    failures: dict[str, Message]
    blocks: dict[str, PanelResult | Message]


def stationarity(
    data: Dataset,
    deterministic: Deterministic = "constant",
    lags: int = 2,
    differences: bool = False,
    progress: Progress = silent,
) -> Stationarity:
    """Test the series as the bulletin models them: adjusted, and amounts in logarithms."""
    monthly_names(data)
    cut = Cut(data, "bic")
    adjusted = {
        name: pd.Series(one.adjusted, period_index(one.first, len(one.y), "M"))
        for name, one in cut.samples.items()
    }
    blocks: dict[str, PanelResult | Message] = {}
    for block, names in counted(data.blocks.items(), progress):
        table = pd.DataFrame({data.info(n).name: adjusted[n] for n in names if n in adjusted})
        try:
            blocks[block] = panel_tests(table.diff() if differences else table, deterministic, lags)
        except InputError as error:
            blocks[block] = error.message
    return Stationarity(samples=cut.samples, failures=cut.failures, blocks=blocks)
