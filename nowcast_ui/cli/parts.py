"""Split the forecast among sectors, kinds of expenditure or groups of prices."""

from dataclasses import asdict
from typing import Annotated

import typer

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_label
from nowcast_core.messages import InputError
from nowcast_core.parts.split import nowcast_parts
from nowcast_core.specification import Specification
from nowcast_ui.cli.common import Input, Json, progress_bar, warn, with_options, write_workbook
from nowcast_ui.cli.output import Excel, check_output, print_json, print_table
from nowcast_ui.exhibits.parts import charts
from nowcast_ui.language.units import Measure


@with_options
def command(
    given: Input,
    of: Annotated[
        list[str] | None,
        typer.Option("--of", metavar="A,B,C", help="The parts. Repeat it for names with commas."),
    ] = None,
    weights: Annotated[
        str | None,
        typer.Option(metavar="W,W,W", help="Their shares in per cent, negative for imports."),
    ] = None,
    nominal: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B,C,TOTAL", help="Their values at current prices, then the target's."
        ),
    ] = None,
    output: Excel = None,
    json: Json = False,
) -> None:
    """Forecast each part and reconcile them to the headline. Weights not given are estimated."""
    check_output(output, given.paths())
    data, spec = given.load()
    spec = _with_flags(data, spec, _names(data, of), weights, _names(data, nominal))
    with progress_bar("Testing the parts") as progress:
        result = nowcast_parts(data, spec, progress=progress)
    warn(result.warnings)
    measure = Measure.chosen(data, spec)
    if output:
        write_workbook(output, charts.sheets(result, measure))
    if json:
        run = {"target": data.target(spec.target).series, "model": spec.model}
        run |= {"growth": spec.growth, "as_of": period_label(data.origin)}
        return print_json(run | asdict(result) | {"warnings": list(map(str, result.warnings))})
    print(charts.finding(result, measure), charts.method(result, measure), sep="\n")
    print_table(charts.headline_table(result, measure))
    print_table(charts.figures_table(result, measure))
    return print_table(charts.accuracy_table(result))


def _names(data: Dataset, typed: list[str] | None) -> list[str]:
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
