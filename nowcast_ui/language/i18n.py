"""Translation, and each language's way of writing numbers and periods.

A language is a folder of gettext catalogues under translations/. They are read as they are, so
there is nothing to compile.
"""

import math
import re
import string
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from functools import cache, lru_cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path
from typing import Any

from babel import Locale

from nowcast_core.data.periods import parse_period
from nowcast_core.messages import Message
from nowcast_ui.resources import demo_labels

TRANSLATIONS = Path(__file__).parent / "translations"
LANGUAGES = ("en", *sorted({path.parent.name for path in TRANSLATIONS.glob("*/*.po")}))
MISSING = "–"

_language: ContextVar[str] = ContextVar("language", default="en")
_PERIOD_FIELDS = {"period", "quarter", "month", "first", "last", "as_of", "origin", "start", "end"}
_SERIES_FIELDS = {"name", "other", "target"}
_PERIOD = re.compile(r"[12][0-9]{3}(Q[1-4]|-0[1-9]|-1[0-2])")


def language() -> str:
    """The language of this request, job or command."""
    return _language.get()


def set_language(code: str | None) -> None:
    """Speak this language in this thread from now on; an unknown one means English."""
    _language.set(code if code in LANGUAGES else "en")


@contextmanager
def speaking(code: str | None) -> Iterator[None]:
    before = language()
    set_language(code)
    try:
        yield
    finally:
        set_language(before)


@cache
def locale(code: str) -> Locale:
    return Locale.parse(code)


@cache
def catalogue(code: str) -> NullTranslations:
    """All of a language's catalogues as one."""
    if code == "en":
        return NullTranslations()
    from babel.messages import Catalog, mofile, pofile

    merged, compiled = Catalog(locale=code, fuzzy=False), BytesIO()
    for path in sorted((TRANSLATIONS / code).glob("*.po")):
        with path.open("rb") as file:
            for entry in pofile.read_po(file, locale=code):
                if entry.id and entry.string:
                    merged[entry.id] = entry
    mofile.write_mo(compiled, merged, use_fuzzy=False)
    return GNUTranslations(BytesIO(compiled.getvalue()))


class _Formatter(string.Formatter):
    def get_value(self, key: int | str, args: object, kwargs: Mapping[Any, object]) -> object:
        value = kwargs[key]
        if key in _PERIOD_FIELDS and isinstance(value, str) and _PERIOD.fullmatch(value):
            return period(value)
        if key in _SERIES_FIELDS and isinstance(value, str):
            return series_name(value)
        return tr(value) if isinstance(value, Message) else value

    def format_field(self, value: object, format_spec: str) -> str:
        text = format(value, format_spec)
        return _local(text) if isinstance(value, float | int) else text


def _(template: str, /, **values: object) -> str:
    """Translate a literal template. Numbers, and periods in fields such as {period}, follow."""
    text = catalogue(language()).gettext(template) if template else ""
    return _Formatter().vformat(text, (), values) if values else text


def ngettext(one: str, many: str, count: int, /, **values: object) -> str:
    """Translate a template whose wording depends on {count}."""
    text = catalogue(language()).ngettext(one, many, count)
    return _Formatter().vformat(text, (), {"count": count, **values})


def N_(template: str) -> str:
    """Mark a literal that `_` translates later."""
    return template


def tr(message: Message | str) -> str:
    """A message in the current language. Plain text is the user's own, and stays as it is."""
    if not isinstance(message, Message):
        return message
    text = catalogue(language()).gettext(message.template)
    return _Formatter().vformat(text, (), message.values)


def series_name(label: str) -> str:
    """A series' label to show. Only those that the demos use are translated."""
    return _(label) if label in demo_labels() else label


def separators() -> tuple[str, str]:
    """The decimal mark and the thousands separator."""
    return _separators(language())


@cache
def _separators(code: str) -> tuple[str, str]:
    symbols = locale(code).number_symbols["latn"]
    return symbols["decimal"], symbols["group"]


def _local(text: str) -> str:
    decimal, group = separators()
    return re.sub("^-", "−", text).translate({ord("."): decimal, ord(","): group})


def number(value: float | None, digits: int = 1, signed: bool = False) -> str:
    """`−1,234.5` or `−1 234,5`. What rounds to zero has no sign; what is missing is a dash."""
    if value is None or not math.isfinite(value):
        return MISSING
    rounded = round(float(value), digits) + 0.0
    return _local(f"{rounded:{'+' if signed and rounded else ''},.{digits}f}")


def percent(value: float | None, digits: int = 1, signed: bool = False) -> str:
    """A figure that is already in per cent, with the sign for it."""
    text = number(value, digits, signed)
    return text if text == MISSING else f"{text}%"


def share(fraction: float) -> str:
    """`90%`, from 0.9."""
    return percent(100 * fraction, 0)


def interval(edges: Iterable[float]) -> str:
    """`0.4 … 3.6`."""
    return " … ".join(map(number, edges))


def sentences(*texts: Message | str | None) -> str:
    """Texts and messages one after another, without the empty ones."""
    return " ".join(tr(text) for text in texts if text)


def shortened(text: str, most: int, end: int) -> str:
    """Cut in the middle: the `end` last letters often hold a period, or tell two names apart."""
    return text if len(text) <= most else f"{text[: most - end - 1]}…{text[-end:]}"


def period(label: object, long: bool = False) -> str:
    """`2026 Q3`, `Jul 2026` (`July 2026` if long) or `2026`, from a label or a pandas period."""
    return _period(str(label), long, language())


@lru_cache(maxsize=8192)
def _period(label: str, long: bool, code: str) -> str:
    last, frequency = parse_period(label)
    year, index = divmod(last, 12)
    if frequency == "A":
        return str(year)
    if frequency == "Q":
        return _("{year} Q{number}", year=year, number=index // 3 + 1)
    names = locale(code).months["stand-alone"]["wide" if long else "abbreviated"]
    return f"{names[index + 1]} {year}"


def day(when: date | str) -> str:
    """`19 Dec 2026`, from a date or from text that starts with an ISO date."""
    from babel.dates import format_date

    when = date.fromisoformat(when[:10]) if isinstance(when, str) else when
    return format_date(when, "d MMM y", locale=locale(language()))
