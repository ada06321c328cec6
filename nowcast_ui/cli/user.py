"""Add, list or remove the users of a shared server, and set their roles."""

import getpass
import sys
from pathlib import Path
from typing import Annotated

import typer

from nowcast_core.messages import InputError
from nowcast_ui.workspace import Workspace
from nowcast_ui.workspace.users import Role

Folder = Annotated[
    Path | None,
    typer.Option(
        "--workspace", metavar="DIR", envvar="NOWCAST_WORKSPACE", help="The server's workspace."
    ),
]
_ROLES = "An editor can do everything. A viewer sees only frozen rounds and their slides."
command = typer.Typer(help=__doc__, add_completion=False, no_args_is_help=True)


def _piped_password() -> str:
    """Windows would decode it by a code page, and store a password that nobody can type."""
    try:
        return sys.stdin.buffer.readline().decode("utf-8-sig").rstrip("\r\n")
    except UnicodeDecodeError:
        raise InputError("Pass the password as UTF-8 text, or type it when asked.") from None


@command.command()
def add(
    name: str,
    workspace: Folder = None,
    role: Annotated[Role | None, typer.Option(help=f"{_ROLES} New users are editors.")] = None,
) -> None:
    """Add a user, or give one a new password. It is asked for, or read from standard input."""
    opened = Workspace(workspace)
    if sys.stdin.isatty():
        password = getpass.getpass("Password: ")
        if getpass.getpass("The same again: ") != password:
            raise InputError("The two passwords differ. Run the command again.")
    else:
        password = _piped_password()
    with opened.database.write():
        opened.users.set_password(name, password)
        if role:
            opened.users.set_role(name, role)
    print(
        f"{name} ({opened.users.role(name)}) can now sign in to the workspace in {opened.folder}."
    )


@command.command("role")
def set_role(
    name: str, role: Annotated[Role, typer.Argument(help=_ROLES)], workspace: Folder = None
) -> None:
    """Make a user an editor or a viewer, also one whom a proxy signs in."""
    users = Workspace(workspace, create=False).users
    users.set_role(name, role)
    print(f"The role of {name} is now {role}.")
    if not users.known(name):
        print("That name has no password here. Check that your proxy spells it so.")


@command.command()
def remove(name: str, workspace: Folder = None) -> None:
    """Remove a user, and sign them out at once. What they saved stays."""
    Workspace(workspace, create=False).users.remove(name)
    print(f"{name} can no longer sign in.")


@command.command("list")
def names(workspace: Folder = None) -> None:
    """Print the users' names, with the role after each viewer's."""
    users = Workspace(workspace, create=False).users
    for name in users.list():
        if users.role(name) == "editor":
            print(name)
    for name in users.viewers():
        print(name, "viewer" if users.known(name) else "viewer, with no password", sep="\t")
