"""How reading grows with a file's size, and what a refusal costs.

    python -m benchmarks.reading [FILE...]
    python -m benchmarks.reading --forms FOLDER

Each file is read in a process of its own. The peer is pandas, which only parses the cells.
With --forms, inference is scored on the panels in FOLDER, each a data.csv with its series.csv.
"""

import csv
import json
import subprocess
import sys
import tempfile
import threading
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import xlsxwriter

from nowcast_core.messages import InputError
from nowcast_core.reading import Found, read
from nowcast_core.reading.meaning.guess import Guess
from nowcast_core.reading.meaning.infer import guess_forms, guess_target


def panel(series: int, months: int) -> pd.DataFrame:
    values = np.random.default_rng(0).uniform(10, 999, (months, series)).round(2)
    index = pd.period_range(end="2025-12", periods=months, freq="M").astype(str)
    return pd.DataFrame(values, index.rename("date"), [f"s{n}" for n in range(series)])


def down(series: int, months: int, path: Path) -> None:
    panel(series, months).to_csv(path)


def across(series: int, months: int, path: Path) -> None:
    frame = panel(series, months)
    with path.open("w", encoding="utf-8", newline="") as stream:
        rows = ([name, *values.tolist()] for name, values in frame.items())
        csv.writer(stream).writerows([["", *frame.index], *rows])


def commas(series: int, months: int, path: Path) -> None:
    panel(series, months).to_csv(path, sep=";", decimal=",")


def long(series: int, months: int, path: Path) -> None:
    panel(series, months).reset_index().melt("date", var_name="series").to_csv(path, index=False)


def workbook(series: int, months: int, path: Path, turned: bool = False) -> None:
    frame = panel(series, months)
    frame = (frame.T if turned else frame).reset_index()
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([list(frame), *frame.to_numpy().tolist()]):
            sheet.write_row(row, 0, cells)


def stray_cell(path: Path) -> None:
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("CV900000", 1)


def packed(megabytes: int, path: Path) -> None:
    cells = b"<c><v>1234567890.12345</v></c>  " * 2**15
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", cells * megabytes)


GROWTH = {"Periods down": down, "Periods across": across, "Decimal commas": commas}
GROWTH |= {"Long": long, "Workbook": workbook}
REFUSALS: dict[str, Callable[[Path], object]] = {
    "A file of 51 MB": lambda path: path.write_bytes(b"1" * 51 * 2**20),
    "3,000 series down": partial(down, 3000, 2300),
    "3,000 series across": partial(across, 3000, 2300),
    "3,000 series, long": partial(long, 3000, 340),
    "2,100 series in a workbook": partial(workbook, 2100, 1400),
    "2,100 series across a workbook": partial(workbook, 2100, 1400, turned=True),
    "250 years": partial(down, 2000, 3000),
    "A workbook that unpacks to 201 MB": partial(packed, 201),
    "A workbook of 6 million cells": partial(packed, 190),
    "A stray cell in CV900000": stray_cell,
}


def cpu_seconds(work: Callable[[], object]) -> float:
    """With those of child processes; Windows does not report them, so there it is the clock's."""

    def now() -> float:
        return (
            time.perf_counter()
            if sys.platform == "win32"
            else sum(psutil.Process().cpu_times()[:4])
        )

    start = now()
    work()
    return now() - start


def measure(path: Path) -> dict[str, float]:
    own, peak, result = psutil.Process(), [0], {"series": 0.0, "peer": 0.0}
    ended = threading.Event()

    def watch() -> None:
        while not ended.wait(0.02):
            try:
                peak.append(sum(p.memory_info().rss for p in [own, *own.children()]))
            except psutil.Error:
                continue

    def attempt() -> None:
        try:
            result["series"] = len(read(path).series)
        except InputError:
            return

    watcher = threading.Thread(target=watch)
    watcher.start()
    result["seconds"] = cpu_seconds(attempt)
    ended.set()
    watcher.join()
    result["megabytes"] = max(*peak, own.memory_info().rss) / 2**20
    if result["series"] and zipfile.is_zipfile(path):
        result["peer"] = cpu_seconds(lambda: pd.read_excel(path, None, engine="calamine"))
    elif result["series"] and not path.suffix:
        result["peer"] = cpu_seconds(lambda: pd.read_csv(path, sep=None, engine="python"))
    return result


def report(name: str, path: Path) -> None:
    command = [sys.executable, __file__, "--one", str(path)]
    got = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    cells: Iterable[str] = (
        name,
        f"{path.stat().st_size / 2**20:.1f}",
        f"{got['series']:.0f}" if got["series"] else "refused",
        f"{got['seconds']:.2f}",
        f"{got['megabytes']:.0f}",
        f"{got['seconds'] / got['peer']:.1f}" if got["peer"] else "",
    )
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    print("| File | MB | Series | CPU seconds | Peak memory, MB | Times pandas |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for name in sys.argv[1:]:
        report(Path(name).name, Path(name))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file"
        for name, write in GROWTH.items():
            for series in (200, 2000):
                write(series, 480, path)
                report(f"{name}, 480 months", path)
        for name, make in REFUSALS.items():
            make(path)
            report(name, path)


def restated(values: pd.Series, form: str) -> pd.Series:
    """A level as an office would publish it in another form."""
    whole = values.reindex(pd.period_range(values.index[0], values.index[-1]))
    whole = whole[whole.index.year > whole.index.year[0]]
    if form.startswith("ytd"):
        whole = whole.groupby(whole.index.year).transform(lambda year: year.cumsum(skipna=False))
    if form != "ytd":
        lag = 1 if form.startswith("pop") else 12 if whole.index.freqstr == "M" else 4
        whole = (100 * whole / whole.shift(lag) - 100 * (not form.endswith("100"))).round(1)
    return whole.replace([np.inf, -np.inf], np.nan).dropna()


def trials(folder: Path) -> Iterator[tuple[str, list[Found], list[str], int]]:
    """Each panel's series under more or fewer words, with their forms and the target's place."""
    others = ("yoy", "yoy100", "pop", "pop100", "ytd", "ytd100", "ytd_yoy")
    for path in sorted(folder.glob("*/series.csv")):
        table = pd.read_csv(path, keep_default_na=False).set_index("series")
        series = [one for one in read(path.with_name("data.csv")).series if one.name in table.index]
        rows = table.loc[[one.name for one in series]]
        forms, target = list(rows["form"]), list(rows["block"]).index("target")
        labelled, bare, mixed, mixed_forms = [], [], [], []
        for place, (one, label, form) in enumerate(zip(series, rows["label"], forms, strict=True)):
            one = replace(one, file=path.parent.name)
            labelled.append(replace(one, words=(label,), headings=(label,)))
            bare.append(replace(one, words=(), headings=()))
            if form == "level":
                other = others[place % len(others)]
                mixed.append(replace(bare[-1], values=restated(one.values, other)))
                mixed_forms.append(other)
        yield "With labels", labelled, forms, target
        yield "Without labels", bare, forms, target
        yield "Levels restated in seven other forms, without labels", mixed, mixed_forms, -1


def score_forms(folder: Path) -> None:
    results: dict[str, list[tuple[Guess, str]]] = {}
    for name, series, forms, target in trials(folder):
        guesses = guess_forms(series, {one.name: one.values for one in series}, {})
        pairs = list(zip((guesses[one.name] for one in series), forms, strict=True))
        results.setdefault(f"Forms: {name.lower()}", []).extend(pairs)
        if target >= 0 and (guess := guess_target(series)):
            results.setdefault(f"Target: {name.lower()}", []).append((guess, series[target].name))
    print("| Trial | Cases | Right | Doubted | Wrong, doubted | Wrong, not | Runner-up right |")
    print("| --- |" + " ---: |" * 6)
    for name, pairs in sorted(results.items()):
        wrong = [(guess, truth) for guess, truth in pairs if guess.value != truth]
        asked = sum(guess.doubtful for guess, _ in wrong)
        doubted = sum(guess.doubtful for guess, _ in pairs)
        second = sum(guess.alternative == truth for guess, truth in wrong)
        cells = (
            name,
            len(pairs),
            len(pairs) - len(wrong),
            doubted,
            asked,
            len(wrong) - asked,
            second,
        )
        print(f"| {' | '.join(map(str, cells))} |")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        print(json.dumps(measure(Path(sys.argv[2]))))
    elif sys.argv[1:2] == ["--forms"]:
        score_forms(Path(sys.argv[2]))
    else:
        main()
