import errno
import os
import runpy
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from nowcast_ui.cli import commands, execute
from nowcast_ui.cli.common import Input
from nowcast_ui.language.i18n import speaking


def python(*arguments, **environment):
    command = [sys.executable, *arguments]
    return subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)


def test_help_lists_every_command_and_imports_nothing_heavy():
    result = python("-X", "importtime", "-m", "nowcast_ui", "--help")
    listed = dict(line.split(None, 1) for line in result.stdout.decode().splitlines()[6:])
    assert listed.keys() == commands().keys()
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.decode().splitlines()}
    assert "nowcast_ui.cli" in imported
    assert not imported & {"numpy", "typer", "dash", "pydantic"}


@pytest.mark.parametrize("name", commands())
def test_each_command_explains_itself(name, capsys):
    assert execute([name, "--help"]) == 0
    assert f"nowcast {name}" in capsys.readouterr().out


def test_output_is_utf8_whatever_the_code_page():
    result = python("-m", "nowcast_ui", "прогноз", PYTHONIOENCODING="cp1252")
    assert result.returncode == 2
    assert "no command 'прогноз'" in result.stderr.decode("utf-8")


def test_a_message_never_joins_the_results_when_there_is_no_standard_error():
    script = "import sys, nowcast_ui.cli; sys.stderr = None; nowcast_ui.cli.main()"
    result = python("-c", script, "absent")
    assert (result.returncode, result.stdout) == (2, b"")


@pytest.mark.parametrize(
    ("code", "said"),
    [
        (errno.EPIPE, ""),
        (errno.EINVAL, ""),
        (errno.ENOSPC, "Error: the result was not written: x."),
    ],
)
def test_output_that_cannot_be_written_exits_1_without_a_traceback(code, said):
    script = (
        "import sys, nowcast_ui.cli\n"
        f"def write(text): raise OSError({code}, 'x')\n"
        "sys.stdout.write = write; nowcast_ui.cli.main()"
    )
    result = python("-c", script, "--help")
    assert (result.returncode, result.stderr.decode().strip()) == (1, said)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "either data files or a demo"),
        (["data.csv", "--demo", "us"], "either data files or a demo"),
        (["--demo", "us", "--spec", "absent.toml"], "absent.toml"),
        (["--demo", "us", "--as-of", "July"], "not a month"),
        (["--demo", "mars"], "mars"),
    ],
)
def test_bad_input_exits_2_with_a_message(arguments, words, capsys):
    assert execute(["run", *arguments]) == 2
    printed = capsys.readouterr()
    assert (printed.out, words in printed.err) == ("", True)


def test_flags_override_the_specification_file(tmp_path):
    file = tmp_path / "spec.toml"
    file.write_text('model = "naive"\ngrowth = "qoq"')
    data, spec = Input(demo="us", spec=file, model="blocks", as_of="2015-01").load()
    assert (spec.model, spec.growth, data.origin) == ("blocks", "qoq", 2015 * 12)


def test_a_port_in_use_is_explained(tmp_path, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert execute(["--port", port, "--no-browser", "--workspace", str(tmp_path)]) == 2
    assert f"Port {port} is in use" in capsys.readouterr().err


def test_the_wsgi_entry_serves_the_dashboard_in_the_browsers_language(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", os.environ | {"NOWCAST_WORKSPACE": str(tmp_path)})
    server = runpy.run_path(str(Path(__file__).parents[3] / "app.py"), run_name="app")["server"]
    with speaking("en"):  # Or the request's language would stay with this thread.
        page = server.test_client().get("/", headers={"Accept-Language": "ru-KZ,ru"})
    assert '<html lang="ru"' in page.text
