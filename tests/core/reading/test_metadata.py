"""What stands around a table neither dates nor divides its figures. Cells are divided by |."""

import pytest

from nowcast_core.messages import InputError
from nowcast_core.reading import File, read

MONTHS = {"2020-11": 1.5, "2020-12": 2.5, "2021-01": 3.5, "2021-02": 4.5}
QUARTERS = {"2020Q3": 1.5, "2020Q4": 2.5, "2021Q1": 3.5, "2021Q2": 4.5}
YEARS = {"2018": 1.5, "2019": 2.5, "2020": 3.5, "2021": 4.5}
ACROSS = "|".join(QUARTERS) + "\na|1.5|2.5|3.5|4.5"
GRID = "Year|Jan|Feb|Nov|Dec\n2020|||1.5|2.5\n2021|3.5|4.5||"


def down(values, row="{p}|{v}"):
    return "".join("\n" + row.format(p=p, v=v) for p, v in values.items())


def both(head, values):
    return head + down(values, "{p}|{v}|{v}"), {"a": values, "b": values}


CASES = {
    "release dates over mixed periods": (
        "Title|GDP\nCDID|ABMI\nRelease date|30-09-2024\nNext release|23 December 2024\nNotes|"
        "\n2019|8\n2020|9" + down(QUARTERS) + down(MONTHS),
        {"GDP": MONTHS, "GDP (Q)": QUARTERS, "GDP (A)": {"2019": 8, "2020": 9}},
    ),
    "each series' start and count": both(
        "|a|b\nCollection month|3|3\nFrom|2020-09-01|2020-12-01\nNo. Obs|4|4\nID|A1|A2", QUARTERS
    ),
    "release dates over years": both("Name|a|b\nPublished|2024-03-15|2024-04-20", YEARS),
    "base years over years": (
        "Name|a|b|z\nBase|2015|2016|2017" + down(YEARS, "{p}|{v}|{v}|{v}"),
        dict.fromkeys("abz", YEARS),
    ),
    "metadata above a gap": both("Title|a|b\nUnits|%|%\n\nSource|ABS|RBA\nID|A1|A2", QUARTERS),
    "numbered columns": both("Период|a|b\n1|2|3", MONTHS),
    "update dates in a footer": (
        "Date|a|b" + down(MONTHS, "{p}|{v}|{v}") + "\n\nUpdated|2024-11-05|2024-11-07\nCount|4|4",
        {"a": MONTHS, "b": MONTHS},
    ),
    "release dates over periods across": (
        "Release date|2020-11-15|2021-02-15|2021-05-15|2021-08-15\nQuarter|" + ACROSS,
        {"a": QUARTERS},
    ),
    "a span over periods across": ("Sample|2020Q3|2021Q2\n|" + ACROSS, {"a": QUARTERS}),
    "a span over a grid": ("Output\nCoverage|2020-11-01|2021-02-28\n" + GRID, {"Output": MONTHS}),
    "publication dates before the periods": (
        "Publication date|Reference|a\n2020-12-20|2020-11|1.5\n2021-01-20|2020-12|2.5\n"
        "2021-02-20|2021-01|3.5\n2021-03-20|2021-02|4.5",
        {"a": MONTHS},
    ),
    "start dates beside years across": (
        "Name|Start|2018|2019|2020|2021"
        + "".join(f"\ns{n}|2001-0{n}-01|1.5|2.5|3.5|4.5" for n in (1, 2, 3)),
        dict.fromkeys(("s1", "s2", "s3"), YEARS),
    ),
    "the periods once more as numbers": (
        "key|date|a" + "".join(f"\n{p.replace('-', '')}|{p}-28|{v}" for p, v in MONTHS.items()),
        {"a": MONTHS},
    ),
    "flags in runs": (
        "Période|a|Codes\n2021-T2|4.5|P\n2021-T1|3.5|P\n2020-T4|2.5|A\n2020-T3|1.5|A",
        {"a": QUARTERS},
    ),
    "a total under a grid": (
        "a\n|2020|2021\nJan||3.5\nFeb||4.5\nNov|1.5|\nDec|2.5|\nTotal|4|8",
        {"a": MONTHS},
    ),
    "a total after several years": (
        "|2020||2021||\n|Nov|Dec|Jan|Feb|Total\na|1.5|2.5|3.5|4.5|12",
        {"a": MONTHS},
    ),
    "a year over its months, and its figure under them": (
        "|a\n2020 г.|\nноябрь|1.5\nдекабрь|2.5\nГод|4\n2021 г.|\nянварь|3.5\nфевраль|4.5\nГод|8",
        {"a": MONTHS, "a (A)": {"2020": 4, "2021": 8}},
    ),
    "a comparison under a grid": (
        "a\n|2020|2021\nСічень||3.5\nЛютий||4.5\nЛистопад|1.5|\nГрудень|2.5|\n"
        "Грудень до грудня попереднього року|7|8",
        {"a": MONTHS, "a · до попереднього року": {"2020": 7, "2021": 8}},
    ),
    "a title among remarks": (
        "Series Id:|CU0\nSeasonally Adjusted\nSeries Title:|All items\n\n" + GRID,
        {"All items": MONTHS},
    ),
    "a unit over the title": ("(millions of euro)\nExports\n" + GRID, {"Exports": MONTHS}),
    "titles side by side": (
        "IP|||GDP\nDate|Last||Date|Last" + down(MONTHS, "{p}|{v}||{p}|{v}1"),
        {"Last · IP": MONTHS, "Last · GDP": {p: float(f"{v}1") for p, v in MONTHS.items()}},
    ),
    "a year far from its month": (
        "Jg|Land|Teil|a\n2020|DE|November|1.5\n2020|DE|Dezember|2.5\n2021|DE|Januar|3.5\n"
        "2021|DE|Februar|4.5",
        {"DE, a": MONTHS},
    ),
    "quarters in six digits": (
        "t|a\n202003|1.5\n202004|2.5\n202101|3.5\n202102|4.5",
        {"a": QUARTERS},
    ),
    "months with short years": ("|11.20|12.20|01.21|02.21\na|1.5|2.5|3.5|4.5", {"a": MONTHS}),
    "ordinal quarters": (
        "|a" + "".join(f"\n{p[-1]}º trimestre {p[:4]}|{v}" for p, v in QUARTERS.items()),
        {"a": QUARTERS},
    ),
}


def reading_of(text):
    return read(File("file.csv", text.replace("|", ";").encode()))


@pytest.mark.parametrize("case", CASES)
def test_case(case):
    text, expected = CASES[case]
    found = {s.name: {str(p): v for p, v in s.values.items()} for s in reading_of(text).series}
    assert found == expected


def test_a_skipped_total_is_reported():
    assert "rows 7" in str(reading_of(CASES["a total under a grid"][0]).notes[0])


def test_a_release_date_alone_dates_nothing():
    with pytest.raises(InputError, match="no figures with periods"):
        reading_of("Output\nRelease date|2024-10-15\nNorth|1.5\nSouth|2.5")


def test_fields_over_a_table_divided_by_spaces():
    head = "Title:  Real GDP\nDate Range:  2020-07-01 to 2021-04-01\n\nDATE  VALUE"
    (series,) = reading_of(head + down(QUARTERS, "{p}  {v}")).series
    assert (series.label, series.values.tolist()) == ("Real GDP", [*QUARTERS.values()])
