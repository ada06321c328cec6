"""The record of what the dashboard shows now: the one that a round freezes."""

from typing import Any

from nowcast_core.progress import Progress, silent
from nowcast_ui.dashboard.changes.points import usual_move
from nowcast_ui.dashboard.shell import pins
from nowcast_ui.dashboard.shell.draft_judgement import adjustments
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.exhibits.meeting.edits import CURRENT, Edits
from nowcast_ui.exhibits.meeting.gather import gather
from nowcast_ui.resources import DEMO_NAMES
from nowcast_ui.workspace.shapes.record import Record


def computed(choices: Choices, progress: Progress = silent) -> Record:
    """The slow part, which depends only on the data and the specification."""
    sets = workspace().data
    dataset = sets.get(choices.dataset)
    return gather(
        choices.data(),
        choices.spec,
        name=DEMO_NAMES[dataset.id] if dataset.demo else dataset.name,
        data_date=sets.vintage(choices.dataset, choices.vintage).date,
        progress=progress,
    )


def with_staff_work(record: Record, choices: Choices) -> Record:
    """With the comparison, judgement, pins and titles that the workspace holds now."""
    record = record.changed(
        changes=usual_move(choices),
        adjustments=adjustments(choices),
        pins=[pin for _document, pin in pins.kept(choices.dataset) if pin],
    )
    return Edits(workspace(), choices.dataset, CURRENT).apply(record)


def current_record(choices: Choices, progress: Progress = silent) -> dict[str, Any]:
    """The results to freeze, as JSON values."""
    return with_staff_work(computed(choices, progress), choices).stored()
