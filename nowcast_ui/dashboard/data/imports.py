"""Files on their way in: held until they are reviewed, then stored with how they were read."""

import secrets
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from cachetools import TTLCache
from pydantic import ValidationError

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import Doubt
from nowcast_core.messages import InputError
from nowcast_core.reading import File, Options, Reading, survey
from nowcast_core.reading.dated_files import date_in_name, from_editions
from nowcast_core.reading.findings import MAX_BYTES, MEGABYTE, too_large
from nowcast_core.reading.load import Proposal, assemble, own_rows, with_hidden
from nowcast_core.reading.series_table import Row
from nowcast_core.reading.update import follows, updated
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.session import Stored, workspace
from nowcast_ui.language.i18n import _, tr

_RECIPE = ("import", "recipe")
_UNREAD = Reading(series=(), sheets=(), notes=(), sheet_names=(), series_table=None)
_HELD_BYTES = 4 * MAX_BYTES
_AT_ONCE = 100 * MEGABYTE
"""Files travel as text, a third larger, in one request, of which the server takes 150 MB."""


def limits(status: str) -> ui.Props:
    """The attributes by which assets/data.js refuses too much, in the element `status`."""
    too_many = _(
        "These files come to more than {limit} MB, so none was sent. Send some of them now, and "
        "add the rest afterwards.",
        limit=_AT_ONCE // MEGABYTE,
    )
    return {
        "data-limit": MAX_BYTES,
        "data-refusal": tr(too_large("{file}")),
        "data-total-limit": _AT_ONCE,
        "data-total-refusal": too_many,
        "data-status": status,
    }


@dataclass(frozen=True)
class Upload:
    files: tuple[File, ...]
    options: Options = field(default_factory=Options)
    reading: Reading = _UNREAD
    dataset: str | None = None
    """The data set that it updates; None makes a new one."""
    keep: bool = True
    """Whether that data set's series that the files lack are carried over."""
    proposed: Dataset | None = None
    """What the review shows, with its doubts."""

    def with_options(self, options: ui.Props) -> "Upload":
        return replace(self, options=Options(**vars(self.options) | options))

    def date(self) -> str | None:
        """The latest date in the files' names."""
        dates = [date for file in self.files if (date := date_in_name(file.name))]
        return max(dates).isoformat() if dates else None


def _size(upload: Upload) -> int:
    return min(2**20 + 2 * sum(len(file.content) for file in upload.files), _HELD_BYTES)


_held: TTLCache[str, Upload] = TTLCache(_HELD_BYTES, 4 * 3600, getsizeof=_size)
_lock = threading.Lock()


def hold(upload: Upload, token: str | None = None) -> str:
    """Keep an upload in memory under a token that only its browser knows."""
    token = token or secrets.token_hex(16)
    with _lock:
        _held[token] = upload
    return token


def held(token: str) -> Upload:
    with _lock:
        upload = _held.get(token)
    if upload is None:
        raise InputError(
            "The files under review are no longer on the server. Cancel, and drop them again."
        )
    return upload


def release(token: str) -> None:
    with _lock:
        _held.pop(token, None)


def propose(upload: Upload, rows: Sequence[Row] | None = None) -> tuple[Proposal, dict[str, str]]:
    """The data set that the upload would give, and the series that it renames."""
    reading = upload.reading
    rows = own_rows(reading) if rows is None else rows
    renames: dict[str, str] = {}
    named = [row["series"] for row in rows]
    if upload.dataset is None:
        proposal = assemble(with_hidden(reading, named), rows)
    else:
        sets = workspace().data
        old, aliases = sets.load(upload.dataset), sets.aliases(upload.dataset)
        found = with_hidden(reading, [*named, *old.names])
        proposal, renames = updated(old, found, rows, aliases, upload.keep)
    data = replace(proposal.data, notes=reading.notes + proposal.data.notes)
    return replace(proposal, data=data), renames


def store(
    upload: Upload, rows: Sequence[Row] | None, name: str, date: str | None, doubts: Sequence[Doubt]
) -> str:
    """Make a data set or a vintage, and remember how its files were read and what is in doubt."""
    proposal, renames = propose(upload, rows)
    data = replace(proposal.data, doubts=(*proposal.data.doubts, *doubts))
    sets, dataset = workspace().data, upload.dataset
    with workspace().database.write():
        if dataset is None:
            dataset = sets.create(name, data, upload.files, date)
        else:
            sets.add_vintage(dataset, data, upload.files, date, renames)
            if edited := set(data.table) - set(sets.table(dataset).values()):
                sets.save_table(dataset, edited, sets.get(dataset).version)
        _store_editions(proposal, dataset)
        ranges = tuple(one.model_copy(update={"grows": True}) for one in upload.options.ranges)
        options = upload.options.model_copy(update={"ranges": ranges}).model_dump(mode="json")

        def remembered(before: Stored) -> Stored:
            shapes = _shapes(upload)
            earlier = [shape for shape in (before or {}).get("shapes", []) if shape not in shapes]
            return {"format": 1, "options": options, "shapes": earlier[-50:] + shapes}

        workspace().documents.update(dataset, *_RECIPE, remembered)
    return dataset


def _store_editions(proposal: Proposal, dataset: str) -> None:
    """The earlier columns of a matrix of vintages, each under its date. The last is the upload."""
    sets = workspace().data
    dates = [one.date for one in sets.vintages(dataset)]
    for date, data in list(from_editions(proposal).items())[:-1]:
        if date.isoformat() < dates[-1] and date.isoformat() not in dates:
            sets.add_vintage(dataset, data, (), date)


def _shapes(upload: Upload) -> list[list[str]]:
    """Each file's shape: the names of the series in it."""
    series = upload.reading.series
    return [sorted(one.name for one in series if one.file == file.name) for file in upload.files]


def recognised(files: tuple[File, ...], current: str) -> tuple[Upload, Dataset] | None:
    """The update of a data set, if the files have its files' shapes and continue its figures."""
    sets = workspace().data
    readings: dict[Options, Reading] = {}
    for dataset in sorted((one.id for one in sets.list()), key=lambda one: one != current):
        recipe = workspace().documents.get(dataset, *_RECIPE)
        if not recipe:
            continue
        try:
            options = Options.model_validate(recipe.body["options"])
            if options not in readings:
                readings[options] = _UNREAD  # It stays so if the files cannot be read that way.
                readings[options] = survey(files, options)
            upload = Upload(files, options, readings[options], dataset)
            shapes = _shapes(upload)
            if any(shapes) and all(shape in recipe.body["shapes"] for shape in shapes):
                data = propose(upload)[0].data
                if follows(sets.load(dataset), data):
                    return upload, data
        except (InputError, ValidationError, KeyError, TypeError):
            continue
    return None


def usual_destination(reading: Reading, current: str) -> str | None:
    """Files that share series with the open data set are taken to update it."""
    sets = workspace().data
    known = {*sets.load(current).names, *sets.aliases(current)}
    shared = sum(one.name in known for one in reading.series)
    return current if not sets.get(current).demo and 2 * shared > len(reading.series) else None


def last_options(dataset: str) -> Options | None:
    """How the data set's last upload was read."""
    recipe = workspace().documents.get(dataset, *_RECIPE)
    return Options.model_validate(recipe.body["options"]) if recipe else None
