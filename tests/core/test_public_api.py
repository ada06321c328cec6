import re
from pathlib import Path

import nowcast_core
from nowcast_core.messages import msg

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")


def test_the_manual_lists_exactly_the_public_names():
    listed = re.findall(r"^\| `(\w+)", MANUAL, re.MULTILINE)
    assert sorted(listed) == sorted(nowcast_core.__all__)
    assert all(getattr(nowcast_core, name).__name__ == name for name in listed)


def test_the_manuals_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL).group(1), {})
    assert capsys.readouterr().out.startswith("2026Q3")


def test_a_message_and_those_inside_it_take_a_scripts_own_translation():
    message = nowcast_core.InputError("no {what}", what=msg("rows")).message
    assert message.render() == "no rows"
    assert message.render(lambda template: f"<{template}>") == "<no <rows>>"
