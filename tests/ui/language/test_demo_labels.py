from nowcast_core.data.series import SeriesInfo
from nowcast_core.messages import msg
from nowcast_ui.dashboard.data import grid
from nowcast_ui.language.i18n import series_name, speaking, tr


def test_only_the_demos_labels_are_translated():
    with speaking("ru"):
        assert series_name("Housing starts") == "Закладки новых домов"
        assert series_name("Forecast") == "Forecast"
        assert "Закладки" in tr(msg("'{name}' has no values.", name="Housing starts"))


def test_the_grid_shows_a_translated_label_and_keeps_the_stored_one(us):
    with speaking("ru"):
        cells = grid.cells_of(us, {})[0]
        assert cells["label"] == "Реальный ВВП"
        assert SeriesInfo(**grid.as_row(cells)) == us.target()
        assert grid.as_row(cells | {"label": "ВВП США"})["label"] == "ВВП США"
