"""What scheduled jobs and bookmarks rely on. The fixture was recorded from release 0.1.0.

Commands may gain flags and keys, but the fixture is never recorded again.
"""

import inspect
import json
import re
import sys
from importlib import import_module
from pathlib import Path

import pytest
import typer

import nowcast_core
from nowcast_ui import cli
from nowcast_ui.resources import folder

FIXTURES = Path(__file__).parents[2] / "fixtures"
RELEASED = json.loads((FIXTURES / "released_interface.json").read_text(encoding="utf-8"))
FILES = {
    "us": folder("data") / "us" / "data.csv",
    "series": folder("data") / "us" / "series.csv",
    "finland": FIXTURES / "finland.csv",
}


def flags(name):
    """Every spelling of every option, and each argument's place, under its subcommand."""
    app = command = import_module(f"nowcast_ui.cli.{name.replace('-', '_')}").command
    if not isinstance(command, typer.Typer):
        app = typer.Typer(add_completion=False)
        app.command()(command)
    parsed, found = typer.main.get_command(app), set()
    for sub, one in {"": parsed, **getattr(parsed, "commands", {})}.items():
        options = [each for each in one.params if each.param_type_name == "option"]
        spelt = [flag for each in options for flag in (*each.opts, *each.secondary_opts)]
        spelt += [f"argument {place + 1}" for place in range(len(one.params) - len(options))]
        found |= {f"{sub} {flag}".strip() for flag in spelt}
    return found


def keys(value, by_name, path=""):
    """Each path with its JSON type. Under the paths `by_name`, keys are data and stand as `*`."""
    if isinstance(value, dict):
        inner = [(f"{path}.{'*' if path in by_name else key}", one) for key, one in value.items()]
    elif isinstance(value, list):
        inner = [(f"{path}[]", one) for one in value]
    else:
        kind = {bool: "boolean", str: "text", int: "number", float: "number"}.get(type(value))
        return {path, f"{path}: {kind}"} if kind else {path}
    return {path}.union(*(keys(one, by_name, at) for at, one in inner))


@pytest.mark.parametrize("name", RELEASED["flags"])
def test_every_released_flag_is_still_taken(name):
    assert name in cli.commands()
    assert set(RELEASED["flags"][name]) - flags(name) == set()


@pytest.mark.parametrize("case", RELEASED["json"], ids=lambda case: case["line"].split()[0])
def test_every_released_json_key_is_still_printed(case, capsys):
    assert cli.execute([word.format(**FILES) for word in case["line"].split()]) == 0
    printed = keys(json.loads(capsys.readouterr().out), case["by_name"])
    assert set(case["keys"]) - printed == set()


@pytest.mark.parametrize("name", RELEASED["python"])
def test_every_released_function_takes_its_arguments_in_their_places(name):
    positional, named = RELEASED["python"][name]
    now = list(inspect.signature(getattr(nowcast_core, name)).parameters)
    assert now[: len(positional)] == positional
    assert set(named) <= set(now)


def test_every_released_route_is_still_registered():
    pages = "".join(file.read_text(encoding="utf-8") for file in folder("pages").glob("*.py"))
    registered = re.findall(r'register_page\(\s*__name__,\s*path="(.*?)"', pages)
    assert set(RELEASED["routes"]) <= set(registered)


def test_main_can_be_called_twice(monkeypatch, capsys):
    monkeypatch.setattr("nowcast_core.parallel.use_all_cores", lambda: None)
    monkeypatch.setattr(sys, "argv", ["nowcast", "run", "--demo", "us", "--model", "naive"])
    for _ in range(2):
        with pytest.raises(SystemExit) as stop:
            cli.main()
        assert stop.value.code == 0
        assert "Model naive" in capsys.readouterr().out
