"""A vintage's values and a series table as JSON. Every number survives to the last bit."""

import json
import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import last_months, parse_period, period_index, period_label
from nowcast_core.data.series import Doubt, SeriesInfo
from nowcast_core.messages import Message
from nowcast_ui.workspace.database import to_json


def encode_table(rows: Iterable[SeriesInfo]) -> str:
    return to_json([row.model_dump() for row in rows])


def decode_table(text: str) -> tuple[SeriesInfo, ...]:
    return tuple(SeriesInfo(**row) for row in json.loads(text))


def decode_doubts(body: dict[str, Any]) -> list[Doubt]:
    return [Doubt(**one | {"text": Message.from_json(one["text"])}) for one in body["doubts"]]


def encode(data: Dataset) -> dict[str, Any]:
    """Each published series as its first period, which gives the frequency, and its values."""
    series = {}
    for row in data.table:
        values = data.published(row.series)
        if row.recipe and not len(values):
            continue
        first = last_months(values.index)[0] if len(values) else data.first
        series[row.series] = {
            "first": period_label(first, row.frequency),
            "values": [None if math.isnan(value) else value for value in values.tolist()],
        }
    return {"series": series, "notes": [note.to_json() for note in data.notes]}


def decode(content: dict[str, Any], table: Iterable[SeriesInfo]) -> Dataset:
    series = {}
    for name, stored in content["series"].items():
        first, frequency = parse_period(stored["first"])
        index = period_index(first, len(stored["values"]), frequency)
        series[name] = pd.Series(stored["values"], index, dtype=float)
    rows = [row for row in table if row.series in series or row.recipe]
    return Dataset.from_series(series, rows, map(Message.from_json, content["notes"]))
