import json

import pytest

from nowcast_ui.cli import execute


@pytest.fixture
def output(capsys):
    def call(*arguments):
        assert execute([str(one) for one in arguments]) == 0
        text = capsys.readouterr().out
        return json.loads(text) if "--json" in arguments else text

    return call
