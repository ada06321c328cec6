"""Write the meeting's pack as PowerPoint, Excel or HTML."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from nowcast_core.data.dataset import Dataset
from nowcast_core.explain.inflation import inflation_specification
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.reading.dated_files import date_in_name
from nowcast_core.specification import Specification
from nowcast_ui.cli import outlook
from nowcast_ui.cli.common import Input, option, progress_bar, warn, with_options
from nowcast_ui.cli.output import check_output, write_file
from nowcast_ui.exhibits.meeting.gather import gather_round, month_on_month
from nowcast_ui.exports.pack import ENDINGS, export
from nowcast_ui.language.i18n import LANGUAGES, speaking
from nowcast_ui.resources import DEMO_NAMES
from nowcast_ui.workspace.datasets import DEMO_DATES
from nowcast_ui.workspace.shapes.judgement import Adjustment
from nowcast_ui.workspace.shapes.record import Record
from nowcast_ui.workspace.shapes.yardsticks import Yardsticks

Output = Annotated[
    list[Path],
    typer.Option(
        "-o", "--output", metavar="FILE", help="A .pptx, .xlsx or .html file. May repeat."
    ),
]
DataDate = Annotated[
    datetime | None,
    typer.Option(
        formats=["%Y-%m-%d"],
        metavar="YYYY-MM-DD",
        help="The day the data was taken. By default, a date in the files' names.",
    ),
]
Prices = Annotated[str | None, option("The measure of inflation: consumer prices.", "SERIES")]


@with_options
def command(
    given: Input,
    output: Output,
    language: Annotated[str, option("The pack's language.", "|".join(LANGUAGES))] = "en",
    template: Annotated[Path | None, option("The bank's .pptx or .potx template.", "PPTX")] = None,
    round: Annotated[str | None, option("The round to name on every slide.", "NAME")] = None,
    data_date: DataDate = None,
    judgement: outlook.Judgement = None,
    outside: outlook.OutsideForecasts = None,
    inflation: Annotated[bool, option("Whether the pack covers inflation too.")] = True,
    prices: Prices = None,
    inflation_spec: Annotated[Path | None, option("Inflation's specification.", "TOML")] = None,
    inflation_outside: outlook.OutsideForecasts = None,
    band: outlook.Band = None,
) -> None:
    """Write the meeting's pack as PowerPoint, Excel or HTML, by the file's ending."""
    if language not in LANGUAGES:
        known = ", ".join(LANGUAGES)
        raise InputError(
            "There is no language '{name}'. Choose from: {all}.", name=language, all=known
        )
    files = given.files or []
    for path in output:
        check_output(path, [*given.paths(), inflation_spec, template], ENDINGS)
    bank = (template.read_bytes(), template.name) if template else None
    if bank:
        from nowcast_ui.exports.bank_template import open_template

        open_template(*bank)
        if all(path.suffix.lower() != ".pptx" for path in output):
            warn(["--template is used for .pptx files only."])

    data, spec = given.load()
    name = DEMO_NAMES[given.demo] if given.demo else files[0].stem
    dates = [data_date.date()] if data_date else [date_in_name(file.name) for file in files]
    date = max((str(one) for one in dates if one), default=DEMO_DATES.get(given.demo or ""))
    second = _inflation(data, spec, prices, inflation_spec) if inflation else None
    staff = outlook.adjustments(data, spec, judgement)
    others = outlook.yardsticks(data, spec, outside)
    targets = outlook.yardsticks(data, second or spec, inflation_outside, band)
    with progress_bar("Report") as progress:
        record = gather_round(data, spec, second, name=name, data_date=date, progress=progress)
        record = _completed(record, data, staff, others)
        if record.inflation:
            record = record.changed(inflation=_completed(record.inflation, data, [], targets))
    outlook.tell(data, spec, record.result())
    if record.no_inflation:
        warn([msg("Inflation is not shown. {why}", why=Message.from_json(record.no_inflation))])
    for path in output:
        with speaking(language):
            write_file(path, export(record, path.suffix.lower()[1:], round, bank))
        print(path)


def _inflation(
    data: Dataset, spec: Specification, series: str | None, file: Path | None
) -> Specification | None:
    own = Specification.from_toml(file.read_bytes(), file.name) if file else None
    try:
        usual = inflation_specification(data, series or (own or Specification()).target, spec)
    except InputError as error:
        if series or own:
            raise
        warn([msg("Inflation is not shown. {why}", why=error.message)])
        return None
    if usual.target == data.target(spec.target).series:
        return None
    return own.changed(target=usual.target, ahead=max(own.ahead, usual.ahead)) if own else usual


def _completed(
    record: Record, data: Dataset, staff: list[Adjustment], others: Yardsticks
) -> Record:
    record = record.changed(adjustments=staff, yardsticks=others)
    return record.changed(changes=month_on_month(record, data, record.spec()))
