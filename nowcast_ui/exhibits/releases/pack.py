"""The parts, the monthly index and the coming releases in a round, its slides and sheets."""

from contextlib import suppress

from nowcast_core.data.dataset import Dataset
from nowcast_core.messages import InputError, Message
from nowcast_core.parts.split import nowcast_parts
from nowcast_core.progress import Progress, silent
from nowcast_core.releases.coming import coming_releases
from nowcast_core.releases.monthly import monthly_index
from nowcast_core.specification import Specification
from nowcast_ui.drawing.charts import Table
from nowcast_ui.drawing.slide import Part, Slide
from nowcast_ui.exhibits.parts import charts as parts
from nowcast_ui.exhibits.releases import coming, monthly
from nowcast_ui.language.i18n import _, tr
from nowcast_ui.language.units import Measure
from nowcast_ui.workspace.shapes.record import Detail


def detail_of(data: Dataset, spec: Specification, progress: Progress = silent) -> Detail:
    split = problem = index = None
    try:
        split = nowcast_parts(data, spec, progress=progress) if spec.parts.of else None
    except InputError as error:
        problem = error.message.to_json()
    # A monthly target, or a very short one, has no monthly index.
    with suppress(InputError):
        index = monthly_index(data, spec)
    calendar = coming_releases(data, spec)
    return Detail(parts=split, parts_problem=problem, monthly=index, calendar=calendar)


def slides(detail: Detail, measure: Measure) -> dict[str, Slide]:
    """Their titles are whole sentences."""
    found = {}
    if detail.parts:
        found["parts"] = parts.slide(detail.parts, measure)
    if detail.parts_problem:
        why = Table(columns=[_("Notes")], rows=[[tr(Message.from_json(detail.parts_problem))]])
        found["parts"] = Slide(title=_("The parts could not be forecast."), parts=[why])
    if detail.monthly:
        found["monthly"] = monthly.slide(detail.monthly, measure)
    if detail.calendar and len(detail.calendar.releases) > 1:
        found["releases"] = coming.slide(detail.calendar, measure)
    return found


def sheets(detail: Detail, measure: Measure) -> dict[str, list[Part]]:
    found = parts.sheets(detail.parts, measure) if detail.parts else {}
    if detail.monthly:
        found[_("Monthly index")] = [monthly.sheet(detail.monthly, measure)]
    if detail.calendar:
        found[_("Coming releases")] = [coming.table(detail.calendar, measure, exact=True)]
    return found
