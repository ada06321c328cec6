"""Which of the user's series play the usual parts of a small macroeconomic model."""

import re
from collections.abc import Iterable
from typing import Literal

from nowcast_core.data.series import SeriesInfo

Role = Literal[
    "gdp", "prices", "rate", "money", "credit", "investment", "exchange", "exports", "consumption"
]

# Patterns in order of preference. A series takes the first role that claims it.
_WORDS: dict[Role, tuple[str, ...]] = {
    "gdp": (r"\bgdp|gross domestic|ввп|валов\w+ внутр",),
    "prices": (
        r"consumer price|\bcpi|\bhicp|\bипц|\bісц|потребительск\w+ цен|споживч\w+ цін",
        r"inflation|инфляц|інфляц|deflator|дефлятор",
    ),
    "exchange": (
        r"\bper (us )?(dollar|euro)|dollar index|(?<!effective )exchange rate|\bкурс",
        r"exchange|\b[nr]eer\b|\bfx\b|\busd ?[a-z]{3}\b|\b[a-z]{3} ?usd\b",
    ),
    "rate": (
        r"policy rate|(key|base|bank|funds|discount|repo) rate|(ключев|базов|учетн|обліков)\w+ ст",
        r"interest|\bint\b|interbank|ставк|\btonia\b|\bruonia\b",
        r"yield|доходност",
    ),
    "money": (r"\b[mм] ?2\b", r"\b[mм] ?3\b|broad money|money supply|денежн\w+ масс|грошов\w+ мас"),
    "credit": (r"credit outstanding|total (credit|loans)", r"loans|credit|lending|кредит|займ"),
    "investment": (
        r"fixed (investment|capital)|capital formation|\bgfcf|основн\w+ капитал",
        r"investment|инвестиц|інвестиц",
        r"business equipment|capital goods",
    ),
    "exports": (r"export|экспорт|експорт",),
    "consumption": (
        r"consumer spending|(household|private|final) consumption|^consumption|потребление дом",
        r"retail|рознич|роздріб",
    ),
}


def guess_roles(target: SeriesInfo, others: Iterable[SeriesInfo]) -> dict[Role, str]:
    """Each role's series, recognised by its name in English, Russian or Ukrainian.

    A role with no likely series is left out. Failing a name, GDP is a quarterly target, prices
    lead the block `prices`, and the interest rate is the first rate in the block `financial`.
    """
    rows = [target, *sorted(others, key=lambda row: not row.block)]
    rows = [row for row in rows if row.frequency != "A"]
    fallback: dict[Role, list[SeriesInfo]] = {
        "gdp": [target] if target.frequency == "Q" else [],
        "prices": [row for row in rows if row.block == "prices"],
        "rate": [row for row in rows if row.block == "financial" and row.form == "rate"],
    }
    roles: dict[Role, str] = {}
    for role, patterns in _WORDS.items():
        named = [row for pattern in patterns for row in rows if _says(row, pattern)]
        for row in named + fallback.get(role, []):
            misread = role in ("credit", "money") and row.form == "rate"
            if row.series not in roles.values() and not misread:
                roles[role] = row.series
                break
    return roles


def _says(row: SeriesInfo, pattern: str) -> bool:
    return bool(re.search(pattern, row.name.casefold().replace("_", " ").replace("ё", "е")))
