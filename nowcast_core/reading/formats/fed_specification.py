"""The specification of the New York Fed's nowcasting code, as a series table."""

import re

from nowcast_core.reading.cells import Sheet

_FORMS = {"lin": "asis", "chg": "rate", "ch1": "rate"}
"""Its other transformations (pch, pca, pc1, log) are taken of a level."""


def as_series_table(sheet: Sheet) -> Sheet:
    """The sheet itself, unless it is such a specification.

    A series goes into the last block that it loads on, since the first is the global one, and is
    left out if its Model is 0. A quarterly one that is used as it is may be the target's growth,
    so its form is left to be inferred.
    """
    top, header = sheet.header_with("seriesid")
    if "transformation" not in header:
        return sheet
    rows = [["series", "label", "frequency", "block", "form"]]
    for line in range(top + 1, len(sheet.kind)):
        cells = {name: sheet.label(line, column) for column, name in enumerate(header)}
        blocks = [name for name in header if name.startswith("block") and cells[name] == "1"]
        block = re.sub(r"^block\d*\W+", "", blocks[-1]) if blocks else "global"
        frequency, how = cells.get("frequency", ""), cells["transformation"].lower()
        form = (
            "" if not how or (how, frequency.lower()) == ("lin", "q") else _FORMS.get(how, "level")
        )
        used = cells.get("model") != "0"
        row = [cells["seriesid"], cells.get("seriesname", ""), frequency, block * used, form]
        rows.append(row if row[0] else [])
    return Sheet(sheet.file, sheet.name, [[]] * top + rows)
