"""Print who did what in a workspace, as CSV."""

import csv
import sys

from nowcast_core.reading.series_table import inert
from nowcast_ui.cli.user import Folder
from nowcast_ui.workspace import Workspace

_COLUMNS = (
    *("number", "time", "user", "action", "what", "name", "item"),
    *("dataset", "dataset_name", "detail", "failure"),
)


def command(workspace: Folder = None) -> None:
    """Print every change, export and sign-in, oldest first. Times are UTC."""
    events = Workspace(workspace, create=False).history.list()
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(_COLUMNS)
    for event in reversed(events):
        writer.writerow(inert(" ".join(str(getattr(event, key)).split())) for key in _COLUMNS)
