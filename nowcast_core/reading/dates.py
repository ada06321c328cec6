"""One cell's text as a period, or as the part of one that it gives."""

import datetime
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from nowcast_core.reading import words

FIRST_YEAR, LAST_YEAR = 1600, 2199
COUNTED = -1
"""The span of a bare number or Roman numeral, which counts either months or quarters."""
_CENTURY_TURNS = 45
_NUMERALS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_ROMAN = {numeral: number for number, numeral in enumerate(_NUMERALS, 1)}
_LOOKALIKES = str.maketrans({"і": "i", "х": "x", "ш": "iii", "l": "i"})
_BARE = {"m": "m", "mm": "m", "м": "m", "t": "q", "k": "q", "s": "h"}
_TIME = r"(?:[ t]+\d{1,2}:\d\d[\d:.]*(?: ?[ap]m)? ?(?:z|utc|[+-]\d\d:?\d\d)?)?"
_DATE = re.compile(
    rf"(?:(?:на|as of|at) )?(\d{{1,4}})([-/.]) ?(\d{{1,2}})\2 ?(\d{{1,4}}){_TIME}"
    r"(?: ?(?:г|года|р|року|ж))?\.?"
)
_YEAR_MONTH = re.compile(r"(\d{4})([-/.,_:])(\d{1,2})|(\d{1,2})[-/.](\d{4})")
_WEEK = re.compile(r"(\d{4})[- ]?w(\d{1,2})")
_ASIDES = re.compile(
    rf"(?<=\d{{4}}){_TIME}$"
    r"|\([a-z]{3,9}(?: to |[-–])[a-z]{3,9}\)|(?<=[a-z]{3}) to (?=[a-z]{3})"  # Q1 (Jan to Mar)
    r"|(?<=\d)(?:[oe°]|er|ème)(?= ?trim)"  # 1º trimestre
    # A raised footnote mark loses its height when it is read: январь2, 20231 год.
    r"|(?:(?<=[а-яіқ]{3})|(?<=г\.))\d(?:,\d)*$|(?<=\b(?:19|20)\d\d)\d(?= ?[гржy])"
)
_ERAS = {"令和": 2018, "平成": 1988, "昭和": 1925, "民國": 1911, "民国": 1911}
_EASTERN = (
    (r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]", r"\1-\2-\3"),
    (r"(\d{4}) ?年度", r"\1-\1+ "),  # The + stands for the year after.
    (r"(\d\d?)月? ?[-–~〜至] ?(\d\d?) ?[月월][期份]?", r" m\1 m\2 "),
    (r"(\d\d?) ?[月월][份末]?", r" m\1 "),
    (r"第?([1-4])[-–~至]([1-4]) ?季度?", r" q\1 q\2 "),
    (r"第?([1-4])(?:/4)? ?(?:季度?|四半期|분기)", r" q\1 "),
    ("上半[年期]", " h1 "),
    ("[年년]", " "),
)
_MONTH_RANGE = re.compile(r"(?:(\d{4})(?: ?/ ?|\.? +))?m?(\d\d?)(?: ?[-–~] ?| +m)(\d\d?)\.?")
_FISCAL = re.compile(
    r"(?:fy ?)?(?<!\d)(?P<first>\d{4}|(?<=fy)\d\d|(?<=fy )\d\d)"
    r" ?[-–/] ?(?P<next>\d{4}\+?|\d\d)(?!\d)"
    r"|fy ?'?(?P<last>\d{4}|\d\d)(?!\d)"
)
_CODED = re.compile(r"(?:\d{4}|[a-z]{3}.?\d\d|\d.?[-_.qm]\d\d?)$", re.IGNORECASE)
_CODES = (
    (r"(\d{4})[-_.]?(\d\d)[-_.]?(\d\d)", r"\2-\3-\4"),
    (r"((?:19|20)\d\d)[-_.]?(\d\d)", r"\2-\3"),
    (r"(\d\d)[-_.]?((?:19|20)\d\d)", r"\3-\2"),
    (r"(\d\d|\d{4})[-_. :]?q(\d)", r"\2q\3"),
    (r"(\d\d|\d{4})[-_. :]?m(\d\d?)", r"\2m\3"),
    (r"(?<![a-z])([a-z]{3})[-_. ]?(\d\d|\d{4})", r"\2 \3"),
)
_TOKEN = re.compile(r"^[1-4](?:st|nd|rd|th)$|[0-9]+|[^\W\d_]+|[^\s\-–—−‒/.,_:;'’)\]]")


class Stamp(NamedTuple):
    """`span` months that end in `month` of `year`; 0 stands for what the cell does not say."""

    year: int = 0
    month: int = 12
    span: int = 12
    day: int = 0
    order: str = ""
    """For a date with the year last: 'day' or 'month' if that must come first, else its mark.
    For a range of months: 'months'."""
    remark: str = ""
    fiscal: str = ""
    """Whether a fiscal year 'begins' or 'ends' in `year`; quarters then count from its start."""


@lru_cache(maxsize=1 << 16)
def parse_stamp(text: str) -> Stamp | None:
    """The period that the text begins with, if nothing but a remark follows it."""
    if len(text) > 160:
        return None
    text = unicodedata.normalize("NFKC", words.without_marks(text)).casefold().strip("'")
    # Turkish has an i with and without a dot.
    text = text.replace("ı", "i").replace("i\u0307", "i")
    text = re.sub(r"(?<=\d) ?(?:/[pre]\d?|[pre]\))$", "", text)  # Provisional, or revised.
    if re.search("[年月季期半년월분]", text):
        text = _in_latin(text)
    if match := _DATE.fullmatch(text):
        return _date(*match.groups())
    text = re.sub(r"^(\d{4})[. ]+([1-4])/4$", r"\1q\2", text)
    if stamp := _month_range(text):
        return stamp
    if (match := _YEAR_MONTH.fullmatch(text)) and 0 < int(match[3] or match[4]) <= 12:
        year, month = int(match[1] or match[5]), match[3] or match[4]
        surely_month = len(month) == 2 and match[2] != ":"
        return _checked(Stamp(year, int(month), 1 if surely_month else COUNTED), year)
    if match := _WEEK.fullmatch(text):
        try:
            date = datetime.date.fromisocalendar(int(match[1]), int(match[2]), 4)
        except ValueError:
            return None
        return of_date(date)
    return _in_words(_ASIDES.sub(" ", text)) or _fiscal(text)


def _in_latin(text: str) -> str:
    """A Chinese, Japanese or Korean period in the signs that the other rules know."""
    for number, numeral in reversed([*enumerate([*"一二三四五六七八九十", "十一", "十二"], 1)]):
        text = re.sub(f"{numeral}(?!半期)", str(number), text)
    if era := re.match(rf"({'|'.join(_ERAS)}) ?(\d{{1,3}}|元)", text):
        text = f"{_ERAS[era[1]] + int(era[2].replace('元', '1'))}{text[era.end() :]}"
    text = text.replace("前3季度", "1-9月")
    for pattern, latin in _EASTERN:
        text = re.sub(pattern, latin, text)
    return re.sub(r"\bm(\d)\b(?! m)", r"m0\1", " ".join(text.split()))


def _month_range(text: str) -> Stamp | None:
    """`2018/ 1- 3.` and `4-6`. Other ranges than quarters must run from January, and be dated."""
    if not (match := _MONTH_RANGE.fullmatch(text)):
        return None
    year, first, last = int(match[1] or 0), int(match[2]), int(match[3])
    quarter = last - first == 2 and last % 3 == 0
    if quarter or (first == 1 < last and (year or "m" in text)):
        return _checked(Stamp(year, last, last - first + 1, order="months"), year or None)
    return None


def _fiscal(text: str) -> Stamp | None:
    """`2019-20`, `FY2020` or `2019年度`, alone or with a quarter or a month."""
    if not (match := _FISCAL.search(text)):
        return None
    year = int(match["first"] or match["last"])
    year = year if year > 99 else _full_year(year)
    following = match["next"] or "+"
    if "+" not in following and int(following) not in (year + 1, (year + 1) % 100):
        return None
    rest = _ASIDES.sub(" ", f"{text[: match.start()]} {text[match.end() :]}").strip()
    part = _month_range(rest) or _in_words(f"{year} {rest}")
    kind = "begins" if match["first"] else "ends"
    return part and _checked(part._replace(year=year, fiscal=kind), year)


def dated_code(text: str) -> tuple[str, Stamp] | None:
    """The stem and the month or quarter of `IDX012021`, `ROUTPUT65Q4` or `GDPC1_20200130`."""
    text = text.strip()
    for pattern, period in _CODES if len(text) < 80 and _CODED.search(text) else ():
        if match := re.fullmatch(rf"(.*?)[ _.]*(?<!\d){pattern}", text, re.IGNORECASE):
            stamp = parse_stamp(re.sub(r"m(\d)$", r"m0\1", match.expand(period)))
            if stamp and stamp.year and stamp.span in (1, 3):
                return match[1], stamp
    return None


def of_date(date: datetime.date) -> Stamp | None:
    return _checked(Stamp(date.year, date.month, 1, date.day), date.year)


def _checked(stamp: Stamp, year: int | None) -> Stamp | None:
    if year is not None and not FIRST_YEAR <= year <= LAST_YEAR:
        return None
    return stamp if 1 <= stamp.month <= 12 and 0 <= stamp.day <= 31 else None


def _full_year(year: int) -> int:
    return year + (2000 if year < _CENTURY_TURNS else 1900)


def _date(first: str, mark: str, second: str, third: str) -> Stamp | None:
    a, b, c = int(first), int(second), int(third)
    if len(first) == 4:
        return _checked(Stamp(a, b, 1, c), a) if c else None
    if len(third) not in (2, 4) or not a or not b:
        return None
    year = c if len(third) == 4 else _full_year(c)
    if b > 12:
        return _checked(Stamp(year, a, 1, b, "month"), year)
    return _checked(Stamp(year, b, 1, a, "day" if a > 12 else mark), year)


def _symbol(token: str) -> tuple[str, int] | None:
    """A token's letter in the grammar of `_period`, and its number."""
    if token.isascii() and token.isdigit():
        letter = {1: "n", 2: "N", 4: "Y"}.get(len(token))
        return (letter, int(token)) if letter else None
    if token in words.MONTHS:
        return "J", words.MONTHS[token]
    if number := _ROMAN.get(token.translate(_LOOKALIKES)):
        return "R", number
    if match := words.ORDINAL.fullmatch(token):
        return "R", match.lastindex or 0
    for letter, pattern in (("Q", words.QUARTER), ("M", words.MONTH), ("H", words.HALF)):
        if token.isalpha() and pattern.fullmatch(token):
            return letter, 0
    if token in _BARE:
        return _BARE[token], 0
    return ("", 0) if words.FILLER.fullmatch(token) else None


def _in_words(text: str) -> Stamp | None:
    symbols, remark = [], ""
    for token in _TOKEN.finditer(text):
        symbol = _symbol(token[0])
        if symbol is None:
            remark = text[token.start() :]
            if not words.REMARK.match(remark) or re.search(r"= ?100", remark[:12]):
                return None
            break
        if symbol[0]:
            symbols.append(symbol)
    years = [number for letter, number in symbols if letter == "Y"]
    parts = [symbol for symbol in symbols if symbol[0] != "Y"]
    shape = "".join(letter for letter, _ in parts)
    numbers = [number for letter, number in parts if letter in "nNRJ"]
    if not years and re.fullmatch(r"(?:[nN]?J|[nR][Qq]|[Qq]n|Hn|nH)N|N[Qq]n|NmN", shape):
        at_front = shape[0] == "N" and "J" not in shape
        years = [_full_year(numbers.pop(0 if at_front else -1))]
        shape = shape[1:] if at_front else shape[:-1]
    if len(set(years)) > 1 and not (shape == "JJ" and years[1] == years[0] + 1):
        return None
    year = years[-1] if years else None
    stamp = _period(shape, numbers, year is not None)
    return stamp and _checked(stamp._replace(year=year or 0, remark=remark), year)


def _period(shape: str, numbers: list[int], dated: bool) -> Stamp | None:
    """The part of the year that a shape gives.

    J is a month's name, n and N a number of one or two digits, R a Roman numeral or an ordinal,
    and Q, M, H the words for quarter, month and half. Their lower case stands for a bare letter,
    which needs a year beside it: M2 and T1 are names.
    """
    if not shape:
        return Stamp() if dated else None
    if not numbers or not (dated or shape in ("mN", "nm") or not set(shape) & set("qmh")):
        return None
    first, last = numbers[0], numbers[-1]
    if set(shape) == {"J"} or (shape == "RR" and first < last):
        return Stamp(0, last, (last - first) % 12 + 1, order="months" * (first != last))
    if shape == "JQ":
        return Stamp(0, last, 3, order="months")
    if re.fullmatch(r"[nN]J|J[nN]", shape):
        day, month = (last, first) if shape[0] == "J" else (first, last)
        return Stamp(0, month, 1, day) if dated else None
    if re.fullmatch(r"[nNR]*[Qq][nNRQq]*", shape):
        return Stamp(0, 3 * last, 3 * (last - first + 1)) if 0 < first <= last else None
    if re.fullmatch(r"[nR]*[Hh][nRH]*", shape) and first == last:
        return Stamp(0, 6 * last, 6)
    if re.fullmatch(r"[Mm][nN]", shape):
        return Stamp(0, last, 1)
    if re.fullmatch(r"(?:[nN][Mm])+", shape) and first == last:
        return Stamp(0, last, last)
    return Stamp(0, last, COUNTED) if shape == "R" or (dated and shape in ("n", "N")) else None
