"""All computation behind Nowcast. The names in `__all__` are the public API: see docs/python.md."""

# ruff: noqa: F401 (the imports below are for editors and type checkers)
import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nowcast_core.data.dataset import Dataset
    from nowcast_core.evaluation.backtest import backtest
    from nowcast_core.evaluation.scores import scores
    from nowcast_core.explain.contributions import contributions
    from nowcast_core.explain.inflation import inflation
    from nowcast_core.explain.news import news
    from nowcast_core.explain.nowcast import nowcast, years
    from nowcast_core.forecast import Forecast
    from nowcast_core.messages import InputError
    from nowcast_core.outlook.judgement import Judgement, judgement_effects
    from nowcast_core.outlook.years import backtest_years
    from nowcast_core.parts.split import nowcast_parts
    from nowcast_core.reading.load import load
    from nowcast_core.releases.coming import coming_releases
    from nowcast_core.releases.fresh import try_figures
    from nowcast_core.releases.monthly import monthly_index
    from nowcast_core.specification import Specification

_HOMES = {
    "Dataset": "data.dataset",
    "Forecast": "forecast",
    "InputError": "messages",
    "Judgement": "outlook.judgement",
    "Specification": "specification",
    "backtest": "evaluation.backtest",
    "backtest_years": "outlook.years",
    "coming_releases": "releases.coming",
    "contributions": "explain.contributions",
    "inflation": "explain.inflation",
    "judgement_effects": "outlook.judgement",
    "load": "reading.load",
    "monthly_index": "releases.monthly",
    "news": "explain.news",
    "nowcast": "explain.nowcast",
    "nowcast_parts": "parts.split",
    "scores": "evaluation.scores",
    "try_figures": "releases.fresh",
    "years": "explain.nowcast",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    """Import on first use, so that `nowcast --help` does not wait for numpy and pandas."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
