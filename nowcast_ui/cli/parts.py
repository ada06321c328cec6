"""Split the forecast among sectors, kinds of expenditure or groups of prices."""

from dataclasses import asdict
from typing import Annotated

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_label
from nowcast_core.messages import InputError
from nowcast_core.parts.split import nowcast_parts
from nowcast_core.specification import Specification
from nowcast_ui.cli.common import Input, Texts, option, progress_bar, warn, with_options
from nowcast_ui.cli.output import ExcelResult
from nowcast_ui.exhibits.parts import charts
from nowcast_ui.language.units import Measure


@with_options
def command(
    given: Input,
    of: Annotated[Texts, option("The parts. Repeat it for names with commas.", "A,B,C")] = None,
    weights: Annotated[
        str | None, option("Their shares in per cent, negative for imports.", "W,W,W")
    ] = None,
    nominal: Annotated[
        Texts, option("Their values at current prices, then the target's.", "A,B,C,TOTAL")
    ] = None,
) -> ExcelResult:
    """Forecast each part and reconcile them to the headline. Weights not given are estimated."""
    data, spec = given.load()
    spec = _with_flags(data, spec, _names(data, of), weights, _names(data, nominal))
    with progress_bar("Testing the parts") as progress:
        result = nowcast_parts(data, spec, progress=progress)
    warn(result.warnings)
    measure = Measure.chosen(data, spec)
    run = {"target": data.target(spec.target).series, "model": spec.model}
    run |= {"growth": spec.growth, "as_of": period_label(data.origin)}
    figures = run | asdict(result) | {"warnings": list(map(str, result.warnings))}
    shown = charts.finding, charts.method, charts.headline_table, charts.figures_table
    text = [*(exhibit(result, measure) for exhibit in shown), charts.accuracy_table(result)]
    return ExcelResult(figures, text, lambda: charts.sheets(result, measure))


def _names(data: Dataset, typed: Texts) -> list[str]:
    lists = ([one] if one in data.names else one.split(",") for one in typed or ())
    return [name.strip() for names in lists for name in names if name.strip()]


def _with_flags(
    data: Dataset, spec: Specification, of: list[str], weights: str | None, nominal: list[str]
) -> Specification:
    names = of or list(spec.parts.of)
    if weights is None and not nominal:
        return spec.changed(parts=spec.parts.model_dump() | {"of": names})
    try:
        shares = [float(one.strip(" %")) for one in weights.split(",")] if weights else []
    except ValueError:
        shares = []
    if weights is not None and len(shares) != len(names):
        raise InputError(
            "Give --weights one number for each part, in their order: 65,20.5,30,-15.5."
        )
    if nominal and len(nominal) - len(names) not in (0, 1):
        raise InputError(
            "Give --nominal one series for each part, in their order, and then the target's."
        )
    amounts = dict(zip([*names, data.target(spec.target).series], nominal, strict=False))
    given = dict(zip(names, shares, strict=False))
    return spec.changed(parts={"of": names, "weights": given, "nominal": amounts})
