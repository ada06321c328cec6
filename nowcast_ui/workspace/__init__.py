"""Everything users keep, in one SQLite file. docs/server.md describes the stored formats."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from platformdirs import user_data_path

from nowcast_core.messages import InputError
from nowcast_ui.workspace.database import Conflict, Database, Missing
from nowcast_ui.workspace.documents import Document, Documents
from nowcast_ui.workspace.history import History
from nowcast_ui.workspace.rounds import Round, Rounds
from nowcast_ui.workspace.trash import Trash
from nowcast_ui.workspace.users import Users

if TYPE_CHECKING:
    from nowcast_ui.workspace.datasets import DataSets

__all__ = ["Conflict", "Document", "Missing", "Round", "Workspace"]


class Workspace:
    """Opens the workspace in a folder, creating or upgrading it. Safe to share among threads."""

    def __init__(
        self, folder: str | Path | None = None, create: bool = True, upgrade: bool = True
    ) -> None:
        self.folder = Path(folder or user_data_path("Nowcast", appauthor=False)).resolve()
        path = self.folder / "workspace.sqlite"
        if not create and not path.is_file():
            raise InputError(
                "There is no workspace in {folder}. Check the path.", folder=str(self.folder)
            )
        self.database = Database(path, upgrade)
        self.history = History(self.database)
        self.documents = Documents(self.database)
        self.trash = Trash(self.database)
        self.users = Users(self.database)

    @cached_property
    def data(self) -> "DataSets":
        """Made at first use: it needs pandas, which the server imports only once it listens."""
        from nowcast_ui.workspace.datasets import DataSets

        return DataSets(self.database)

    @cached_property
    def rounds(self) -> Rounds:
        return Rounds(self.database, self.data)
