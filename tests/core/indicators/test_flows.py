import numpy as np
import pytest

from nowcast_core.data.series import SeriesInfo
from nowcast_core.indicators.bulletin import bulletin
from nowcast_core.indicators.result import is_flow


@pytest.mark.parametrize(
    ("label", "values", "flow"),
    [
        ("Goods exports, USD m", [4000, 5000], True),
        ("Добыча нефти, тыс. тонн", [7000, 8000], True),
        ("Output", [90, 110], False),
        ("Output, 1990=100", [400, 450], False),
        ("Индекс производства", [400, 450], False),
        ("Export prices", [400, 450], False),
        ("Retail sales, annual rate", [400, 450], False),
        ("x17", [400, 450], False),
    ],
)
def test_only_what_is_surely_a_flow_adds_up(label, values, flow):
    assert is_flow(SeriesInfo(series="x", label=label), np.array(values, float)) == flow


def test_an_index_and_a_stock_have_no_year_s_total(us):
    result = bulletin(us, names=["INDPRO", "PAYEMS", "BUSINVx", "RETAILx"], origins=0).indicators
    totals = {name: one.years()["total"].iloc[0] for name, one in result.items()}
    year = result["RETAILx"].years().index[0]
    assert totals.pop("RETAILx") == pytest.approx(us.series("RETAILx")[str(year)].sum())
    assert np.isnan(list(totals.values())).all()
