import pytest

from nowcast_ui.resources import demo


@pytest.fixture(scope="session")
def us():
    return demo("us")


@pytest.fixture(scope="session")
def brazil():
    return demo("brazil")
