import pytest

from nowcast_core.reading import File
from nowcast_core.reading.load import load
from nowcast_ui.exports.data_template import template
from nowcast_ui.language.i18n import speaking


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_template_loads_as_it_is(us, language):
    with speaking(language):
        data = load(File("template.xlsx", template()))
    assert len(data.table) == 9
    assert all(row == us.info(row.series) for row in data.table)
    assert data.series("GDPC1").equals(us.series("GDPC1")["2010":])
    assert data.notes == ()
