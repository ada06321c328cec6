import re
from pathlib import Path

import nowcast_core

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
