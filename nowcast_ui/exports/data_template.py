"""A workbook to fill in, with some of the US demo as its example."""

import pandas as pd

from nowcast_ui.drawing.charts import Table
from nowcast_ui.language.i18n import _
from nowcast_ui.resources import demo

_MONTHLY = ("INDPRO", "RETAILx", "PAYEMS", "UNRATE", "FEDFUNDS", "GS10", "M2SL", "CPIAUCSL")


def template() -> bytes:
    from nowcast_ui.exports.excel import workbook

    data = demo("us")

    def figures(*names: str) -> Table:
        frame = pd.concat([data.series(name) for name in names], axis=1).loc["2010":]
        rows = [
            [str(when), *values] for when, values in zip(frame.index, frame.to_numpy(), strict=True)
        ]
        return Table(columns=[_("Period"), *names], rows=rows, digits=2)

    target = data.target().series
    rows = [data.info(name).model_dump() | {"seasonal": "no"} for name in (target, *_MONTHLY)]
    sheets = {
        _("Monthly"): figures(*_MONTHLY),
        _("Quarterly"): figures(target),
        _("Series table"): Table(columns=list(rows[0]), rows=[row.values() for row in rows]),
    }
    about = _("Note: replace these US figures from FRED with your own. The last sheet is optional.")
    return workbook(sheets, about=[about])
