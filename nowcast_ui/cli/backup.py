"""Copy the whole workspace to one file, even while the server runs."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from nowcast_core.messages import InputError
from nowcast_ui.cli.user import Folder
from nowcast_ui.workspace import Workspace


def command(
    file: Annotated[Path, typer.Argument(help="The copy to write; it must not exist yet.")],
    workspace: Folder = None,
) -> None:
    """Copy the whole workspace to one file. To restore, put it back as workspace.sqlite."""
    opened = Workspace(workspace, create=False, upgrade=False)
    opened.database.backup(file)
    if opened.database.current:
        with suppress(InputError):  # A workspace on a full disk must still be copied.
            opened.database.record("export", "workspace", detail=str(file.resolve()))
    print(f"Copied the workspace in {opened.folder} to {file}.")
