import json

import pytest

from nowcast_core import Specification
from nowcast_ui.exhibits.releases import pack
from nowcast_ui.language.i18n import speaking
from nowcast_ui.language.units import Measure
from nowcast_ui.workspace.shapes.record import Detail

SECTORS = ["pib_agropecuaria", "pib_industria", "pib_servicos"]


def stored(data, **settings):
    spec = Specification(model="bridges", **settings)
    detail = pack.detail_of(data, spec)
    assert Detail.model_validate(json.loads(json.dumps(detail.model_dump(mode="json")))) == detail
    return detail, Measure.chosen(data, spec)


def test_a_round_keeps_parts_months_and_releases(brazil):
    detail, measure = stored(brazil.as_of("2008-08"), parts={"of": SECTORS})
    with speaking("ru"):
        slides = pack.slides(detail, measure)
    assert list(slides) == ["parts", "monthly", "releases"]
    *parts, total = slides["parts"].parts[1].rows
    assert [row[0] for row in parts] == [
        "Сельское хозяйство",
        "Промышленность",
        "Услуги",
        "Остаток",
    ]
    assert sum(row[-1] for row in parts) == pytest.approx(total[-1])
    listed = pack.sheets(detail, measure)["Coming releases"][0]
    assert [row[-2] for row in listed.rows] == [one.effect for one in detail.calendar.releases]


def test_parts_that_the_data_lacks_cost_no_other_slide(us):
    slides = pack.slides(*stored(us.as_of("1995-08"), parts={"of": SECTORS}))
    assert "no series 'pib_agropecuaria'" in slides["parts"].parts[0].rows[0][0]
    assert list(slides) == ["parts", "monthly", "releases"]


def test_a_monthly_target_has_releases_alone(brazil):
    assert list(pack.slides(*stored(brazil.as_of("2008-08"), target="ipca"))) == ["releases"]
