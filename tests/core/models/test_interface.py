import numpy as np

from nowcast_core.messages import msg
from nowcast_core.models import interface
from nowcast_core.models.benchmarks import OwnPast
from nowcast_core.preparation.panel import PanelSettings
from nowcast_core.specification import Specification


def test_a_model_that_names_no_settings_is_refitted_for_any(economy, monkeypatch):
    monkeypatch.setattr(interface, "REGISTERED", {})
    own = interface.register("own", msg("Own"), msg("It reads a setting."))
    own(lambda panel, spec: OwnPast(float(spec.var.lags), np.zeros(1)))
    data = economy().data()
    for lags in (1, 2):
        spec = Specification(var={"lags": lags})
        fitted = interface.REGISTERED["own"].fit(data, spec, PanelSettings.of(data, spec))
        assert fitted.members[0].rule.constant == lags
