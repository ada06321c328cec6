"""The `nowcast` command.

Each module here that defines `command` (a typer function, or a `typer.Typer` of subcommands) is
one command. Only the one that is asked for is imported; `--help` reads the modules' docstrings.
"""

import ast
import errno
import gc
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from nowcast_core.messages import InputError
from nowcast_ui.runtime import importing, prepare

USAGE = """Usage: nowcast [COMMAND] [OPTIONS]

Nowcast GDP from monthly indicators. Without a command, the dashboard starts.
`nowcast COMMAND --help` lists a command's options; `nowcast --version` prints the version.

Commands:"""


def commands() -> dict[str, Path]:
    return {
        path.stem.replace("_", "-"): path
        for path in sorted(Path(__file__).parent.glob("[a-z]*.py"))
        if re.search(r"^(def )?command\b", path.read_text(encoding="utf-8"), re.MULTILINE)
    }


def _summary(path: Path) -> str:
    text = ast.get_docstring(ast.parse(path.read_text(encoding="utf-8"))) or ""
    line = re.sub(r"^`nowcast[^`]*`: ", "", text.partition("\n")[0])
    return line[:1].upper() + line[1:]


def _dispatch(arguments: list[str], all_cores: bool) -> None:
    known = commands()
    if arguments[:1] in (["--help"], ["-h"], ["help"]):
        print(USAGE, *(f"  {name:16}{_summary(path)}" for name, path in known.items()), sep="\n")
        return
    if arguments[:1] == ["--version"]:
        from importlib.metadata import version

        print("nowcast", version("nowcast-dashboard"))
        return
    name = arguments.pop(0) if arguments and not arguments[0].startswith("-") else "serve"
    if name not in known:
        print(f"There is no command '{name}'. Choose from: {', '.join(known)}.", file=sys.stderr)
        raise SystemExit(2)

    with importing():
        import typer

        from nowcast_core.parallel import use_all_cores

        app = command = import_module(f"{__name__}.{known[name].stem}").command
    if name != "serve" and all_cores:
        use_all_cores()
    if not isinstance(command, typer.Typer):
        app = typer.Typer(add_completion=False)
        app.command()(command)
    typer.main.get_command(app).main(
        arguments,
        prog_name=f"nowcast {name}",
        help_option_names=["--help", "-h"],
    )


def execute(arguments: Sequence[str], *, all_cores: bool = False) -> int:
    """Run one command line, and return its exit code."""
    try:
        _dispatch(list(arguments), all_cores)
    except SystemExit as stop:
        return int(stop.code or 0)
    except InputError as error:
        print(f"Error: {error.message}", file=sys.stderr)
        return 2
    except OSError as error:
        if not error.filename:
            raise
        reason = f"{error.filename} cannot be used: {error.strerror}"
        print(f"Error: {reason}. Check the path, or choose another.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def main() -> None:
    prepare()
    for name in ("stdout", "stderr"):
        # A scheduler may give no stream; `print` would then mix the notes into the results.
        stream = getattr(sys, name) or Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
        # Windows gives redirected output a code page that cannot hold most series' names.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
        setattr(sys, name, stream)
    try:
        code = execute(sys.argv[1:], all_cores=True)
        sys.stdout.flush()
    except OSError as error:
        # A reader that has left (`| head`) is no fault. Windows reports it as EINVAL.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            print(f"Error: the result was not written: {error.strerror or error}.", file=sys.stderr)
        # Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = 1
    gc.freeze()  # Or Python would search every object for cycles before it exits.
    sys.exit(code)
