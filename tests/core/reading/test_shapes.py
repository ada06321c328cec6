"""Small files in the shapes that publishers use. Cells are divided by |, and saved with ;."""

import pytest

from nowcast_core.reading import File, read

MONTHS = {"2020-11": 1.5, "2020-12": 2.5, "2021-01": 3.5, "2021-02": 4.5}
QUARTERS = {"2020Q3": 1.5, "2020Q4": 2.5, "2021Q1": 3.5, "2021Q2": 4.5}
YEARS = {"2018": 1.5, "2019": 2.5, "2020": 3.5, "2021": 4.5}


def times(values, factor):
    return {period: value * factor for period, value in values.items()}


SHAPES = {
    "title, group and unit rows, with a total and notes": (
        """Monthly bulletin
        Exported:|2024-03-05
        Rows:|4

        |Trade||
        Date|Exports|Imports|Comment
        |USD m|USD m|
        2020-11|1.5|3|
        2020-12|2.5|5|revised

        2021-01|3.5|7|
        2021-02|4.5|9|
        2021-03|||
        Total|12|24|
        Source: customs""",
        {"Exports": MONTHS, "Imports": times(MONTHS, 2)},
    ),
    "dates on the right, newest first": (
        "x|date\n4.5|2021-02-28\n3.5|2021-01-31\n2.5|2020-12-31\n1.5|2020-11-30",
        {"x": MONTHS},
    ),
    "no header": ("2020Q3|1.5\n2020Q4|2.5\n2021Q1|3.5\n2021Q2|4.5", {"file": QUARTERS}),
    "a row number before the dates": (
        "|date|x\n0|2020-11|1.5\n1|2020-12|2.5\n2|2021-01|3.5\n3|2021-02|4.5",
        {"x": MONTHS},
    ),
    "the same heading under two groups": (
        """|Exports||Imports|
        |goods|services|goods|services
        2020Q3|1.5|3|4.5|6
        2020Q4|2.5|5|7.5|10
        2021Q1|3.5|7|10.5|14
        2021Q2|4.5|9|13.5|18""",
        {
            "goods · Exports": QUARTERS,
            "services · Exports": times(QUARTERS, 2),
            "goods · Imports": times(QUARTERS, 3),
            "services · Imports": times(QUARTERS, 4),
        },
    ),
    "a quarterly column in a monthly table": (
        "date|gdp|x\n2020-07|1.5|\n2020-08||\n2020-11|2.5|1.5\n2020-12||2.5\n2021-01||3.5\n"
        "2021-02|3.5|4.5\n2021-06|4.5|",
        {"gdp": QUARTERS, "x": MONTHS},
    ),
    "two tables side by side": (
        "Date|x||Date|gdp\n2020-11|1.5||2020Q3|1.5\n2020-12|2.5||2020Q4|2.5\n"
        "2021-01|3.5||2021Q1|3.5\n2021-02|4.5||2021Q2|4.5",
        {"x": MONTHS, "gdp": QUARTERS},
    ),
    "two tables stacked": (
        "Monthly\nDate|x|y\n2020-11|1.5|3\n2020-12|2.5|5\n2021-01|3.5|7\n2021-02|4.5|9\n\n"
        "Quarterly\nDate|gdp\n2020Q3|1.5\n2020Q4|2.5\n2021Q1|3.5\n2021Q2|4.5",
        {"x": MONTHS, "y": times(MONTHS, 2), "gdp": QUARTERS},
    ),
    "year and month numbers": (
        "Year|Month|x\n2020|11|1.5\n2020|12|2.5\n2021|1|3.5\n2021|2|4.5",
        {"x": MONTHS},
    ),
    "year and quarter numbers without headings": (
        "||x\n2020|3|1.5\n|4|2.5\n2021|1|3.5\n|2|4.5",
        {"x": QUARTERS},
    ),
    "a year given once, beside its months": (
        "Год|Месяц|x\n2020|ноябрь|1,5\n|декабрь|2,5\n2021|январь|3,5\n|февраль|4,5",
        {"x": MONTHS},
    ),
    "a year given once, over its months": (
        "Ціни\n|x|y\n2020\nлистопад|1,5|3\nгрудень|2,5|5\n2021 рік\nсічень|3,5|7\nлютий|4,5|9",
        {"x": MONTHS, "y": times(MONTHS, 2)},
    ),
    "a year given with the first month only": (
        "|x\n2020 Nov.|1.5\nDec.|2.5\n2021 Jan.|3.5\nFeb.|4.5",
        {"x": MONTHS},
    ),
    "years, quarters and months in one column": (
        """Title|Output of all industries
        CDID|K222
        Unit|%
        Release date|13-01-2024
        Important notes|
        2018|1.5\n2019|2.5\n2020|3.5\n2021|4.5
        2020 Q3|1.5\n2020 Q4|2.5\n2021 Q1|3.5\n2021 Q2|4.5
        2020 NOV|1.5\n2020 DEC|2.5\n2021 JAN|3.5\n2021 FEB|4.5""",
        {
            "Output of all industries": MONTHS,
            "Output of all industries (Q)": QUARTERS,
            "Output of all industries (A)": YEARS,
        },
    ),
    "metadata rows with dates and counts": (
        """|Retail turnover|Hours worked
        Unit|$ Millions|Hours
        Series Start|Nov-2020|Nov-2020
        No. Obs|4|4
        Series ID|A3348585R|A3348586T
        Nov-2020|1.5|3\nDec-2020|2.5|5\nJan-2021|3.5|7\nFeb-2021|4.5|9""",
        {"Retail turnover": MONTHS, "Hours worked": times(MONTHS, 2)},
    ),
    "maturities as headings": (
        "Date|3 months|6 months\n2020-11|1.5|3\n2020-12|2.5|5\n2021-01|3.5|7\n2021-02|4.5|9",
        {"3 months": MONTHS, "6 months": times(MONTHS, 2)},
    ),
    "money aggregates by year": (
        "Year|M1|M2\n2018|1.5|3\n2019|2.5|5\n2020|3.5|7\n2021|4.5|9",
        {"M1": YEARS, "M2": times(YEARS, 2)},
    ),
    "values that look like years": (
        "date|a|b|c\n2020Q3|2001|2002|2003\n2020Q4|2002|2003|2004\n2021Q1|2003|2004|2005",
        {
            name: {"2020Q3": first, "2020Q4": first + 1, "2021Q1": first + 2}
            for name, first in zip("abc", (2001, 2002, 2003), strict=True)
        },
    ),
    "a tidy long table": (
        """date|name|value
        2020-11|x|1.5\n2020-11|y|3\n2020-12|x|2.5\n2020-12|y|5
        2021-01|x|3.5\n2021-01|y|7\n2021-02|x|4.5\n2021-02|y|9""",
        {"x": MONTHS, "y": times(MONTHS, 2)},
    ),
    "a long table of series that do not overlap": (
        "series|frequency|period|value\n"
        + "".join(f"x|M|{p}|{v}\n" for p, v in MONTHS.items())
        + "".join(f"gdp|Q|{p}|{v}\n" for p, v in QUARTERS.items()),
        {"x": MONTHS, "gdp": QUARTERS},
    ),
    "a long table with numbers for keys": (
        "id|year|amount\n"
        + "".join(f"{k}|{p}|{k * v}\n" for k in (1, 2) for p, v in YEARS.items()),
        {"1, amount": YEARS, "2, amount": times(YEARS, 2)},
    ),
    "a panel with several measures": (
        "country|year|gdp|cpi\n"
        + "".join(
            f"{c}|{p}|{k * v}|{v}\n" for c, k in (("KZ", 1), ("UA", 2)) for p, v in YEARS.items()
        ),
        {"KZ, gdp": YEARS, "KZ, cpi": YEARS, "UA, gdp": times(YEARS, 2), "UA, cpi": YEARS},
    ),
    "SDMX with keys, attributes and numeric metadata": (
        "KEY|FREQ|REF_AREA|TIME_PERIOD|OBS_VALUE|OBS_STATUS|DECIMALS|TITLE|UNIT_MULT\n"
        + "".join(
            f"MNA.Q.{area}|Q|{area}|{p[:4]}-{p[4:]}|{k * v}|{'AE'[v > 4]}|2|GDP|6\n"
            for area, k in (("DE", 1), ("FR", 2))
            for p, v in QUARTERS.items()
        ),
        {"MNA.Q.DE": QUARTERS, "MNA.Q.FR": times(QUARTERS, 2)},
    ),
    "SDMX with a code and a label for each field": (
        "LOCATION|Country|TIME|Time|Unit|PowerCode Code|Reference Period|Value|Flag Codes\n"
        + "".join(
            f"{code}|{name}|{p[:4]}-{p[4:]}|{p[4:]}-{p[:4]}|Index|0|2015=100|{k * v}|\n"
            for code, name, k in (("AUS", "Australia", 1), ("AUT", "Austria", 2))
            for p, v in QUARTERS.items()
        ),
        {"AUS": QUARTERS, "AUT": times(QUARTERS, 2)},
    ),
    "a year and a month code in a long table": (
        "Series ID|Year|Period|Label|Value\nCU0|2020|M11|2020 Nov|1.5\nCU0|2020|M12|2020 Dec|2.5\n"
        "CU0|2021|M01|2021 Jan|3.5\nCU0|2021|M02|2021 Feb|4.5",
        {"CU0": MONTHS},
    ),
    "real-time dates beside the period": (
        "realtime_start|realtime_end|date|value\n"
        + "".join(f"2024-01-05|2024-01-05|{p}-01|{v}\n" for p, v in MONTHS.items()),
        {"value": MONTHS},
    ),
    "periods across, with flags in the cells": (
        "freq,geo\\TIME_PERIOD|2020-11 |2020-12 |2021-01 |2021-02 |2021-03 \n"
        "M,DE|1.5 |2.5 b|3.5 e|4.5 p|: \nM,FR|3|5|7|9 ep|: c",
        {"M,DE": MONTHS, "M,FR": times(MONTHS, 2)},
    ),
    "periods across, with flags in columns of their own": (
        """Data extracted on 09/01/2025
        Dataset:|Production in industry
        Last updated:|09/01/2025 11:00

        Unit of measure||Index

        TIME|2020-11||2020-12||2021-01||2021-02|
        GEO (Labels)
        Germany|1.5||2.5||3.5|p|4.5|p
        France|3||5||7||9|e
        Malta|:||:||:||:|

        Special value
        :|not available""",
        {"Germany": MONTHS, "France": times(MONTHS, 2)},
    ),
    "periods across, with codes and a closing column": (
        """Code|Country|Base Year|2018 [YR2018]|2019 [YR2019]|2020|2021|Estimates Start After
        916|Kazakhstan|2010|1.5|2.5|3.5|4.5|2020
        926|Ukraine|2016|3|5|7|9|2021""",
        {"Kazakhstan": YEARS, "Ukraine": times(YEARS, 2)},
    ),
    "years over quarters, each followed by its total": (
        "ВВП\n|2020|||2021|\n|III кв.|IV кв.|год|I кв.|II кв.\nА|1|2|3|4|5\nВВП|1,5|2,5|9|3,5|4,5",
        {"ВВП": QUARTERS, "ВВП (A)": {"2020": 9}},
    ),
    "quarters before their year": (
        "|III|IV|2020|I|II\nВВП|1,5|2,5|9|3,5|4,5",
        {"ВВП": QUARTERS, "ВВП (A)": {"2020": 9}},
    ),
    "years over month numbers": (
        "|2020||2021|\n|11|12|1|2\nx|1.5|2.5|3.5|4.5\ny|3|5|7|9",
        {"x": MONTHS, "y": times(MONTHS, 2)},
    ),
    "years over months, in two languages": (
        "||2020 ж.||2021 ж.|\n||қараша|желтоқсан|қаңтар|ақпан\n||ноябрь|декабрь|январь|февраль\n"
        "Өнеркәсіп|Промышленность|1,5|2,5|3,5|4,5",
        {"Өнеркәсіп": MONTHS},
    ),
    "serial dates across": ("|44136|44166|44197|44228\nx|1.5|2.5|3.5|4.5", {"x": MONTHS}),
    "two measures under each period": (
        "|2020Q3||2020Q4||2021Q1||2021Q2|\n|млрд|%|млрд|%|млрд|%|млрд|%\nВВП|1,5|3|2,5|5|3,5|7|4,5|9",
        {"ВВП · млрд": QUARTERS, "ВВП · %": times(QUARTERS, 2)},
    ),
    "a growth row under each indicator": (
        "|2018|2019|2020|2021\nВВП|1,5|2,5|3,5|4,5\nв % к предыдущему году|3|5|7|9\n"
        "Экспорт|1,5|2,5|3,5|4,5\nв % к предыдущему году|6|10|14|18",
        {
            "ВВП": YEARS,
            "ВВП, в % к предыдущему году": times(YEARS, 2),
            "Экспорт": YEARS,
            "Экспорт, в % к предыдущему году": times(YEARS, 4),
        },
    ),
    "the same rows under two captions": (
        "|2018|2019|2020|2021\nExports\nOil|1.5|2.5|3.5|4.5\nImports\nOil|3|5|7|9",
        {"Oil · Exports": YEARS, "Oil · Imports": times(YEARS, 2)},
    ),
    "rows numbered in Roman": (
        "||2018|2019|2020|2021\nI|Exports|1.5|2.5|3.5|4.5\nII|Imports|3|5|7|9\nIII|Sum|6|10|14|18",
        {"Exports": YEARS, "Imports": times(YEARS, 2), "Sum": times(YEARS, 4)},
    ),
    "a block for each year": (
        "Выпуск в 2020 году\n|ноябрь|декабрь\nx|1,5|2,5\ny|3|5\n\n"
        "Выпуск в 2021 году\n|январь|февраль\nx|3,5|4,5\ny|7|9",
        {"x": MONTHS, "y": times(MONTHS, 2)},
    ),
    "a caption row for each year": (
        "|Jan|Feb|Nov|Dec\n2020\nx|||1.5|2.5\ny|||3|5\n2021\nx|3.5|4.5\ny|7|9",
        {"x": MONTHS, "y": times(MONTHS, 2)},
    ),
    "months down, years across": (
        "Индекс цен\n|2020|20211)\nянварь||3,5\nфевраль||4,52)\nноябрь|1,5|…\nдекабрь|2,5|…",
        {"Индекс цен": MONTHS},
    ),
    "years down, months across": (
        "Consumer prices\nYear|Jan|Feb|Nov|Dec|Annual|HALF1|HALF2\n"
        "2020|||1.5|2.5|9|8|10\n2021|3.5|4.5",
        {"Consumer prices": MONTHS, "Consumer prices (A)": {"2020": 9}},
    ),
    "years down, Roman quarters across": (
        "Real output\n|I|II|III|IV\n2020|||1.5|2.5\n2021|3.5|4.5",
        {"Real output": QUARTERS},
    ),
    "years down, quarter numbers across": (
        "Real output\nYear|1|2|3|4\n2020|||1.5|2.5\n2021|3.5|4.5",
        {"Real output": QUARTERS},
    ),
    "a grid of the year, its quarters and its months, in sections": (
        """|Год|Кварталы||||Янв.|Фев.|Нояб.|Дек.
        ||I|II|III|IV
        Оборот торговли
        млрд рублей
        2020|9|||1,5|2,5|||1,5|2,5
        20211)||3,5|4,5|||3,5|4,5
        в % к предыдущему периоду
        2020||||||||3|5
        2021||||||7|9""",
        {
            "Оборот торговли · млрд рублей": MONTHS,
            "Оборот торговли (Q)": QUARTERS,
            "Оборот торговли (A)": {"2020": 9},
            "Оборот торговли · в % к предыдущему периоду": times(MONTHS, 2),
        },
    ),
    "a grid for each region": (
        "Region|Year|Q1|Q2|Q3|Q4\nNorth|2020|||1.5|2.5\n|2021|3.5|4.5\nSouth|2020|||3|5\n|2021|7|9",
        {"North": QUARTERS, "South": times(QUARTERS, 2)},
    ),
    "cumulative quarters": (
        "|I квартал 2020 г.|I полугодие 2020 г.|9 месяцев 20203)|2020 год|1 кв. 2021\n"
        "ВРП|1|2|3|4|1,5",
        {"ВРП": {"2020Q1": 1, "2020Q2": 2, "2020Q3": 3, "2020Q4": 4, "2021Q1": 1.5}},
    ),
    "single and cumulative months together": (
        "|x\n2021 г.\nЯнварь|1\nФевраль|2\nЯнварь-февраль|3\nМарт|4\nI квартал|7",
        {
            "x": {"2021-01": 1, "2021-02": 2, "2021-03": 4},
            "x (ytd)": {"2021-01": 1, "2021-02": 3, "2021-03": 7},
        },
    ),
    "every fifth year, then every year": (
        "|1995|2000|2005|2019|2020|20212\nВВП|1|2|3|4|5|6",
        {"ВВП": {"1995": 1, "2000": 2, "2005": 3, "2019": 4, "2020": 5, "2021": 6}},
    ),
    "footnote marks that have lost their height": (
        "Выпуск\n|январь|февраль2|ноябрь|декабрь\n2020|||1,5|2,5\n20211|3,5|4,5",
        {"Выпуск": MONTHS},
    ),
    "years, then quarters, then their growth": (
        """|Gross domestic product|Imports
        |ABMI|IKBL
        2020|9|\n\n2020 Q3|1.5|\nQ4|2.5|\n2021 Q1|3.5|\nQ2|4.5|1
        Percentage change on previous quarter
        2020 Q3|3|\nQ4|5|\n2021 Q1|7|\nQ2|9|""",
        {
            "Gross domestic product": QUARTERS,
            "Gross domestic product (A)": {"2020": 9},
            "Imports": {"2021Q2": 1},
            "Gross domestic product · Percentage change on previous quarter": times(QUARTERS, 2),
        },
    ),
    "a year on each row, with its total, quarters and months": (
        """Внешняя торговля
        ||Экспорт||Импорт|
        ||Всего|в % к соответствующему периоду|Всего|в % к соответствующему периоду
        2020|Год|9\n2020|III квартал|1,5\n2020|IV квартал|2,5
        2020|Ноя|1,5|3|4,5|6\n2020|Дек|2,5|5|7,5|10
        2021|Янв|3,5|7|10,5|14\n2021|Фев|4,5|9|13,5|18""",
        {
            "Всего · Экспорт": MONTHS,
            "Всего (Q)": {"2020Q3": 1.5, "2020Q4": 2.5},
            "Всего (A)": {"2020": 9},
            "в % к соответствующему периоду · Экспорт": times(MONTHS, 2),
            "Всего · Импорт": times(MONTHS, 3),
            "в % к соответствующему периоду · Импорт": times(MONTHS, 4),
        },
    ),
    "a date and its period side by side": (
        "DATE|TIME PERIOD|HICP (ICP.M.U2)\n2020-11-30|2020Nov|1.5\n2020-12-31|2020Dec|2.5\n"
        "2021-01-31|2021Jan|3.5\n2021-02-28|2021Feb|4.5",
        {"HICP (ICP.M.U2)": MONTHS},
    ),
    "all frequencies across, with a row of statuses": (
        """Country|Code|Indicator|Attribute|2020|2020Q4|2020M11|2020M12|2021M1|2021M2|Base Year
        Belarus|913|Prices|Value|9|2.5|1.5|2.5|3.5|4.5|2010=100
        Belarus|913|Prices|Status||||K||K|
        Belarus|913|Wages|Value|||3|5|7|9|""",
        {
            "Prices": MONTHS,
            "Prices (Q)": {"2020Q4": 2.5},
            "Prices (A)": {"2020": 9},
            "Wages": times(MONTHS, 2),
        },
    ),
    "one year in the corner": (
        "2021|Jan|Feb|Mar\nOutput|3.5|4.5|\nPrices|7|9|",
        {"Output": {"2021-01": 3.5, "2021-02": 4.5}, "Prices": {"2021-01": 7, "2021-02": 9}},
    ),
    "the release of one month": (
        "Prices\n|February 2021\nFood|4.5\nFuel|9",
        {"Food": {"2021-02": 4.5}, "Fuel": {"2021-02": 9}},
    ),
    "a period beside its comparison": (
        "|январь 2021 г.|январь 2021 г. в % к январю 2020 г.|февраль 2021 г.|"
        "февраль 2021 г. в % к февралю 2020 г.\nВВП|3,5|107|4,5|109",
        {"ВВП": {"2021-01": 3.5, "2021-02": 4.5}, "ВВП · y/y": {"2021-01": 107, "2021-02": 109}},
    ),
    "years over indicators, months down": (
        "|2020||2021|\n|Экспорт|Импорт|Экспорт|Импорт\nянварь|||3,5|7\nфевраль|||4,5|9\n"
        "ноябрь|1,5|3\nдекабрь|2,5|5",
        {"Экспорт": MONTHS, "Импорт": times(MONTHS, 2)},
    ),
    "indicators over years, months down": (
        "|Экспорт||Импорт|\n|2020|2021|2020|2021\nянварь||3,5||7\nфевраль||4,5||9\n"
        "ноябрь|1,5||3\nдекабрь|2,5||5",
        {"Экспорт": MONTHS, "Импорт": times(MONTHS, 2)},
    ),
    "vintages as headings": (
        "date|2021-05-01|2021-08-01\n2020Q3|1.5|1.5\n2020Q4|2.5|2.5\n2021Q1|3.4|3.5\n2021Q2||4.5",
        {"2021-08-01": QUARTERS},
    ),
    "years over Roman months, with totals": (
        "|2020|||2021|\n|XI|XII|Всего|I|II\nВыпуск|1,5|2,5|9|3,5|4,5",
        {"Выпуск": MONTHS, "Выпуск (A)": {"2020": 9}},
    ),
    "a comparison after the months": (
        "Ціни у 2021 році\n|Січень|Лютий|Грудень 2021 до грудня 2020\nІндекс|3,5|4,5|9",
        {"Індекс": {"2021-01": 3.5, "2021-02": 4.5}, "Індекс · y/y": {"2021-12": 9}},
    ),
    "a key over rows of facts": (
        "|EXR.M.USD\n|US dollar per euro\nCollection:|Average\nPeriod\\Unit:|[US dollar]\n"
        "2021Feb|4.5\n2021Jan|3.5\n2020Dec|2.5\n2020Nov|1.5",
        {"EXR.M.USD": MONTHS},
    ),
    "maturities as keys": (
        "date|term|rate\n"
        + "".join(f"{p}|{n} months|{n * v}\n" for p, v in MONTHS.items() for n in (3, 6)),
        {"3 months, rate": times(MONTHS, 3), "6 months, rate": times(MONTHS, 6)},
    ),
    "series with the headings of codes and attributes": (
        "date|DE|NO|ID|withheld|comment\n2020Q3|1.5|1.5|1.5|secret|a\n"
        "2020Q4|2.5|2.5|2.5|secret|b\n2021Q1|3.5|3.5|3.5|secret|c\n2021Q2|4.5|4.5|4.5|1|d",
        {"DE": QUARTERS, "NO": QUARTERS, "ID": QUARTERS, "withheld": {"2021Q2": 1}},
    ),
    "a value beside a volume": (
        "date|value|volume|comment\n" + "".join(f"{p}|{v}|{2 * v}|ok\n" for p, v in MONTHS.items()),
        {"value": MONTHS, "volume": times(MONTHS, 2)},
    ),
    "the series table's columns beside the figures": (
        "series|block|form|2018|2019|2020|2021\nIP|real|level|1.5|2.5|3.5|4.5",
        {"IP": YEARS},
    ),
    "rolling three months": (
        "|x\nSep-Nov 2020|1.5\nOct-Dec 2020|2.5\nNov-Jan 2021|3.5\nDec-Feb 2021|4.5",
        {"x": MONTHS},
    ),
}


def series_in(text, name="file.csv"):
    lines = [line.lstrip(" ").replace("|", ";") for line in text.split("\n")]
    reading = read(File(name, "\n".join(lines).encode()))
    return {s.name: {str(p): v for p, v in s.values.items()} for s in reading.series}


@pytest.mark.parametrize("shape", SHAPES)
def test_shape(shape):
    text, expected = SHAPES[shape]
    assert series_in(text) == expected


@pytest.mark.parametrize("shape", SHAPES)
def test_shape_as_a_spreadsheet_saves_it(shape):
    """Every row is padded to one width, under an empty row and beside an empty column."""
    text, expected = SHAPES[shape]
    rows = [line.lstrip(" ").split("|") for line in ["", *text.split("\n")]]
    width = max(map(len, rows))
    padded = "\n".join("|".join(["", *row, *[""] * (width - len(row))]) for row in rows)
    assert series_in(padded) == expected
