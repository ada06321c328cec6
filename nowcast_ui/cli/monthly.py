"""Estimate the target by month, so that the months sum to its quarters."""

from dataclasses import asdict

from nowcast_core.releases.monthly import monthly_index
from nowcast_ui.cli.common import Input, warn_of_unused, with_options
from nowcast_ui.cli.output import Result
from nowcast_ui.exhibits.releases import monthly
from nowcast_ui.language.units import Measure

_MONTHS_BACK = 12


@with_options
def command(given: Input) -> Result:
    """The monthly index of the last year and the forecast. The JSON has all of its history."""
    data, spec = given.load()
    warn_of_unused(data, spec)
    index, measure = monthly_index(data, spec), Measure.chosen(data, spec)
    known = sum(one.month <= index.latest for one in index.months)
    table = monthly.table(index.months[max(known - _MONTHS_BACK, 0) :])
    note = monthly.chart(index, measure).note
    return Result(asdict(index), [monthly.finding(index, measure), table, note])
