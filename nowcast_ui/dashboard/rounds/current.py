"""The record of what the dashboard shows now: the one that a round freezes."""

from typing import Any

from nowcast_core.messages import InputError
from nowcast_core.progress import Progress, silent
from nowcast_ui.dashboard.changes import points
from nowcast_ui.dashboard.nowcast import yardsticks
from nowcast_ui.dashboard.shell import pins, subjects
from nowcast_ui.dashboard.shell.draft_judgement import in_force
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.exhibits.meeting.edits import CURRENT, Edits
from nowcast_ui.exhibits.meeting.gather import gather_round
from nowcast_ui.exhibits.meeting.outlook import focus
from nowcast_ui.resources import DEMO_NAMES
from nowcast_ui.workspace.shapes.move import move_between
from nowcast_ui.workspace.shapes.record import Record


def computed(choices: Choices, progress: Progress = silent) -> Record:
    """The slow part, which depends only on the data and the specifications."""
    sets, why = workspace().data, None
    dataset = sets.get(choices.dataset)
    try:
        prices = subjects.inflation_spec(choices)
    except InputError as error:
        prices, why = None, error.message.to_json()
    record = gather_round(
        choices.data(),
        subjects.growth_spec(choices),
        prices,
        name=DEMO_NAMES[dataset.id] if dataset.demo else dataset.name,
        data_date=sets.vintage(choices.dataset, choices.vintage).date,
        progress=progress,
    )
    return record.changed(no_inflation=why) if why else record


def with_staff_work(record: Record, choices: Choices) -> Record:
    """With the comparison, judgement, yardsticks, pins and titles that the workspace holds now."""
    record = _with_own_work(record, choices).changed(
        inflation=record.inflation and _with_own_work(record.inflation, choices),
        pins=[pin for _document, pin in pins.kept(choices.dataset) if pin],
    )
    return Edits(workspace(), choices.dataset, CURRENT).apply(record)


def _with_own_work(record: Record, choices: Choices) -> Record:
    """What belongs to one target."""
    choices = choices.changed(spec=record.spec())
    try:
        old, new = (points.point(choices, at) for at in (points.usual_start(choices), points.NOW))
        changes = move_between(old, new, focus(record).period)
    except InputError:
        changes = None
    return record.changed(
        changes=changes, adjustments=in_force(choices), yardsticks=yardsticks.kept(choices.dataset)
    )


def current_record(choices: Choices, progress: Progress = silent) -> dict[str, Any]:
    """The results to freeze, as JSON values."""
    return with_staff_work(computed(choices, progress), choices).stored()
