import pytest

from nowcast_core import load
from nowcast_ui.resources import DEMOS, demo, folder


@pytest.mark.parametrize("name", DEMOS)
def test_a_demo_is_what_the_reader_makes_of_its_files(name):
    read = load(folder("data") / name / "data.csv", folder("data") / name / "series.csv")
    for part in ("key", "table", "origin", "notes", "doubts"):
        assert getattr(demo(name), part) == getattr(read, part)
