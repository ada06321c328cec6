"""Whether a series' months add up to a year. In doubt they do not, and only the mean is shown."""

import re

import numpy as np

from nowcast_core.data.series import SeriesInfo

_STOCKS_AND_PRICES = ("financial", "monetary", "prices")
_FLOW = re.compile(
    r"export|import|sales|orders|turnover|revenue|receipts|spending|expenditure|consumption|output"
    r"|production|freight|cargo|investment|remittance|экспорт|импорт|оборот|продаж|выручк|расход"
    r"|поступлен|потреблен|выпуск|производств|добыч|перевоз|инвестиц"
)
_NO_SUM = re.compile(
    r"index|indicator|= ?100|%|price|stock|inventor|outstanding|unfilled|employ|payroll|average"
    r"|\bper\b|\brat(e|io)\b|annuali[sz]ed|saar|survey|индекс|\bифо\b|\bцен|запас|остат|накоплен"
    r"|числен|занят|средн|опрос"
)


def is_flow(info: SeriesInfo, values: np.ndarray) -> bool:
    """A total since January is one. A level must be named as one, and not look like an index."""
    if info.form != "level":
        return info.form == "ytd"
    name = info.name.casefold()
    # An index equals 100 in its base period, whatever its label says.
    passes_100 = np.nanmin(values) <= 101 and np.nanmax(values) >= 99
    doubtful = passes_100 or info.block in _STOCKS_AND_PRICES or _NO_SUM.search(name)
    return bool(_FLOW.search(name)) and not doubtful
