"""Add, list or remove the users who may sign in to a shared server."""

import getpass
import sys
from pathlib import Path
from typing import Annotated

import typer

from nowcast_core.messages import InputError, msg
from nowcast_ui.workspace import Workspace

Folder = Annotated[
    Path | None,
    typer.Option(
        "--workspace", metavar="DIR", envvar="NOWCAST_WORKSPACE", help="The server's workspace."
    ),
]
command = typer.Typer(help=__doc__, add_completion=False, no_args_is_help=True)


def _piped_password() -> str:
    """Windows would decode it by a code page, and store a password that nobody can type."""
    try:
        return sys.stdin.buffer.readline().decode("utf-8-sig").rstrip("\r\n")
    except UnicodeDecodeError:
        raise InputError(msg("Pass the password as UTF-8 text, or type it when asked.")) from None


@command.command()
def add(name: str, workspace: Folder = None) -> None:
    """Add a user, or give one a new password. It is asked for, or read from standard input."""
    opened = Workspace(workspace)
    if sys.stdin.isatty():
        password = getpass.getpass("Password: ")
        if getpass.getpass("The same again: ") != password:
            raise InputError(msg("The two passwords differ. Run the command again."))
    else:
        password = _piped_password()
    opened.users.set_password(name, password)
    print(f"{name} can now sign in to the workspace in {opened.folder}.")


@command.command()
def remove(name: str, workspace: Folder = None) -> None:
    """Remove a user, and sign them out at once. What they saved stays."""
    Workspace(workspace, create=False).users.remove(name)
    print(f"{name} can no longer sign in.")


@command.command("list")
def names(workspace: Folder = None) -> None:
    """Print the users' names."""
    for name in Workspace(workspace, create=False).users.list():
        print(name)
