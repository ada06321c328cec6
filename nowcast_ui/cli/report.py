"""Write the meeting's pack as PowerPoint, Excel or HTML."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from nowcast_core.messages import InputError, msg
from nowcast_core.reading.dated_files import date_in_name
from nowcast_ui.cli.common import Input, progress_bar, warn, with_options
from nowcast_ui.cli.output import check_output, write_file
from nowcast_ui.exhibits.meeting.gather import gather, month_on_month
from nowcast_ui.exports.pack import ENDINGS, export
from nowcast_ui.language.i18n import LANGUAGES, speaking
from nowcast_ui.resources import DEMO_NAMES
from nowcast_ui.workspace.datasets import DEMO_DATES

Output = Annotated[
    list[Path],
    typer.Option(
        "-o", "--output", metavar="FILE", help="A .pptx, .xlsx or .html file. May repeat."
    ),
]
Language = Annotated[str, typer.Option(metavar="|".join(LANGUAGES), help="The pack's language.")]
TemplateFile = Annotated[
    Path | None, typer.Option(metavar="PPTX", help="The bank's .pptx or .potx template.")
]
RoundName = Annotated[
    str | None, typer.Option("--round", metavar="NAME", help="The round to name on every slide.")
]
DataDate = Annotated[
    datetime | None,
    typer.Option(
        formats=["%Y-%m-%d"],
        metavar="YYYY-MM-DD",
        help="The day the data was taken. By default, a date in the files' names.",
    ),
]


@with_options
def command(
    given: Input,
    output: Output,
    language: Language = "en",
    template: TemplateFile = None,
    round: RoundName = None,
    data_date: DataDate = None,
) -> None:
    """Write the meeting's pack as PowerPoint, Excel or HTML, by the file's ending."""
    if language not in LANGUAGES:
        known = ", ".join(LANGUAGES)
        raise InputError(
            msg("There is no language '{name}'. Choose from: {all}.", name=language, all=known)
        )
    files = given.files or []
    for path in output:
        check_output(path, [*files, given.series, given.spec, template], ENDINGS)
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
    with progress_bar("Report") as progress:
        record = gather(data, spec, name=name, data_date=date, progress=progress)
        record = record.changed(changes=month_on_month(record, data, spec))
    warn(one for one in record.result().warnings if str(one) not in map(str, data.notes))
    for path in output:
        with speaking(language):
            write_file(path, export(record, path.suffix.lower()[1:], round, bank))
        print(path)
