import pytest

from nowcast_core.specification import Specification
from nowcast_ui.exhibits.meeting.gather import gather, month_on_month


@pytest.fixture(scope="session")
def spec():
    return Specification(model="blocks", start="2008-01")


@pytest.fixture(scope="session")
def record(us, spec):
    made = gather(us, spec, name="Testland", data_date="2026-08-14")
    period = made.result().headline.period
    judgement = {"period": period, "value": -0.25, "reason": "A strike", "author": "analyst"}
    return made.changed(changes=month_on_month(made, us, spec), adjustments=[judgement])
