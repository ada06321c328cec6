"""The record of what the dashboard shows now: the one that a round freezes."""

from typing import Any

from nowcast_core.messages import Message
from nowcast_core.progress import Progress, silent
from nowcast_ui.pack import pins
from nowcast_ui.pack.edits import CURRENT, Edits
from nowcast_ui.pack.gather import gather
from nowcast_ui.pack.record import Pin, Record
from nowcast_ui.session import _DEMO_NAMES as DEMO_NAMES
from nowcast_ui.session import Choices, workspace


def computed(choices: Choices, progress: Progress = silent) -> Record:
    """The slow part, which depends only on the data and the specification."""
    sets = workspace().data
    dataset = sets.get(choices.dataset)
    return gather(
        choices.data(),
        choices.spec,
        name=Message(DEMO_NAMES[dataset.id]) if dataset.demo else dataset.name,
        data_date=sets.vintage(choices.dataset, choices.vintage).date,
        progress=progress,
    )


def with_staff_work(record: Record, dataset: str) -> Record:
    """With the judgement, pins and titles that the workspace holds now."""
    documents = workspace().documents
    judgement = documents.get(dataset, "judgement", "current")
    record = record.changed(
        adjustments=judgement.body["adjustments"] if judgement else [],
        pins=[Pin.model_validate(one.body) for one in documents.list(dataset, pins.KIND)],
    )
    return Edits(workspace(), dataset, CURRENT).apply(record)


def current_record(choices: Choices, progress: Progress = silent) -> dict[str, Any]:
    """The results to freeze, as JSON values."""
    return with_staff_work(computed(choices, progress), choices.dataset).stored()
