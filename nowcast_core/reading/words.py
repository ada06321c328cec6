"""The words that tables are headed with, in English, Russian, Ukrainian, Kazakh and a few more."""

import re

# Each month: whole words, and stems that take any of the endings in brackets.
_MONTHS = (
    """january январ[ь,я,ю,е] січ[ень,ня,ню,ні] қаңтар студзень januari jänner janvier enero janeiro
    gennaio ianuarie styczeń ocak yanvar հունվար იანვარი""",
    """february феврал[ь,я,ю,е] лют[ий,ого,ому,ы] ақпан februarie février febrero fevereiro febbraio
    luty şubat fevral փետրվար თებერვალი""",
    """march март[,а,у,е] берез[ень,ня,ню,ні] наурыз сакавік märz mrz mars marzo março martie marzec
    maret maart mrt մարտ მარტი""",
    """april апрел[ь,я,ю,е] квіт[ень,ня,ню,ні] сәуір красавік avril abril april[e,ie] kwiecień nisan
    aprel ապրիլ აპრილი""",
    "may ма[й,я,ю,е] трав[ень,ня,ню,ні] мамыр mai mayo maio maggio maj mayis mei մայիս მაისი",
    """june июн[ь,я,ю,е] черв[ень,ня,ню,ні] маусым чэрвень juni juin junio junho giugno iunie
    czerwiec haziran iyun հունիս ივნისი""",
    """july июл[ь,я,ю,е] лип[ень,ня,ню,ні] шілде ліпень juli juillet julio julho luglio iulie lipiec
    temmuz iyul հուլիս ივლისი""",
    """augustus август[,а,у,е] серп[ень,ня,ню,ні] тамыз жнівень août agosto sierpień ağustos avgust
    avqust agustus օգոստոս აგვისტო""",
    """september сентябр[ь,я,ю,е] верес[ень,ня,ню,ні] қыркүйек верасень septembr[e,ie] septiembre
    set[embro,iembre,tembre] wrzesień eylül sent[abr,yabr] սեպտեմբեր სექტემბერი""",
    """october октябр[ь,я,ю,е] жовт[ень,ня,ню,ні] қазан кастрычнік oktober octobre octubre outubro
    ottobre octombrie październik ekim okt[abr,yabr] հոկտեմբեր ოქტომბერი""",
    """november ноябр[ь,я,ю,е] листопад[,а,у,і] қараша лістапад novembre noviembre novembro
    noiembrie listopad kasim noyabr նոյեմբեր ნოემბერი""",
    """december декабр[ь,я,ю,е] груд[ень,ня,ню,ні] желтоқсан снежань dezember décembre diciembre
    dezembro dicembre decembrie grudzień aralik dekabr desember դեկտեմբեր დეკემბერი""",
)
MONTHS = {
    word[:size]: month
    for month, entries in enumerate(_MONTHS, 1)
    for stem, endings in re.findall(r"(\w+)(?:\[(.*?)\])?", entries)
    for word in (stem + ending for ending in endings.split(","))
    for size in range(3, len(word) + 1)
    if word[:size] not in ("avg", "list", "sent")
}
"""Every form of a month's name, and its abbreviations, but for those that head other columns."""


def _whole(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\W*(?:{pattern})\W*", re.IGNORECASE)


ORDINAL = re.compile(
    r"(first|1st|перв\w+|перш\w+|бірінші|prime\w+)|(second|2nd|втор\w+|друг\w+|екінші|segundo)"
    r"|(third|3rd|трет\w+|үшінші|terce\w+)|(fourth|4th|четв[её]рт\w+|төртінші|[cq]uarto)"
)
_QUARTER = (
    r"q|qtr|quarters?|кв|кварт|квартал\w*|тоқсан\w*|trim|trimestr(?:e|ul)|quartal|kw|kwartał"
    r"|çeyrek|ç|chora[kg]\w*|чорак|rüb|triwulan|tw|quý|եռամսյակ|კვ|季度|四半期"
)
_MONTH = r"mo|months?|мес|месяц\w*|міс|місяц\w*|ай|айы|айлар|monat|mois|mes|mês|oy|bulan|月份?"
_YEAR = r"years?|yr|год\w{0,2}|рік|рок[иуі]|році|жыл\w*|jahr|année|año|ann?o|y[iı]l|йил|rok|年份?"
QUARTER, MONTH = _whole(_QUARTER), _whole(_MONTH)
DAY = _whole(r"day|день|число|күн")
HALF = _whole(r"h|hy|half|п|пг|полуг\w*|піврічч\w+|жартыжылдық\w*|жарты|semester")
FILLER = _whole(rf"{_YEAR}|г|гг|р|рр|ж|y|cy|за|на|in|as|at|of|the|end|st|nd|rd|th|[ыио]?й|о?е|de")
REMARK = re.compile(
    r"[%(\[]|(?:в|у|к|до|по|vs|to|on|over|compared|[prefb]|prelim\w*|provisional|est\w*|forecast"
    r"|revised|actual|оценка|предв\w*|прогноз|факт|отч[её]т|оцінка|попередн\w*|г/г|м/м|yoy|mom)\b"
)
"""How the rest of a heading may begin, after its period: 'June 2021 as % of May 2021'."""

FORECAST = _whole(r"f|forecasts?|proj\w*|прогноз|болжам")
_TOTAL = r"total|average|avg|всего|итого|всього|усього|разом|барлығы"
TOTAL = _whole(_TOTAL)
WHOLE_YEAR = _whole(
    rf"(?:за |full |whole )?(?:{_YEAR})|annual(?: average| total)?|{_TOTAL}"
    r"|в среднем за год|в целом за год"
)
PERIOD = _whole(
    r"(?:(?:obs|observation|ref|reference|time|sas|fiscal|financial|budget|отч[её]тн\w+)[ _]?)?"
    r"(?:dates?|time|zeit|p[eé]riode?s?|дат[аы]|период\w?|період\w?|кезең|күні|datum|fecha|日期|时间|年月|期间|年度|fy"
    rf"|{_YEAR}|{_MONTH}|{_QUARTER})(?:[\\/ ]+(?:{_YEAR}|{_MONTH}|{_QUARTER}))?(?::.*)?"
)
VALUE = _whole(
    r"(?:obs|observation|data)?[ _]?values?(?::.*)?|значени[ея]|значення|мәні|val(?:or|eur)?|wert"
    r"|v4_\d+"
)
FACT = _whole(
    r".*\b(?:update|release|publish|publication|mise à jour|обновл|оновл|о?публ[иі]к).*|stand vom"
    r"|(?:series )?(?:start|end)(?: date)?|(?:first|last) obs.*|base (?:year|period)"
)
"""The label of a date that is a fact about a series, and none of its periods."""
ATTRIBUTE = _whole(
    r"obs_(?!value).*|.*(?:flags?|status)(?: codes?)?|(?:foot)?notes?|comments?|remarks?|decimals"
    r"|(?:last )?updated?(?: date| on)?|release(?: date)?|next release"
    r"|realtime_.*|time_format|.*_id_row|symbol|unixtime"
    r"|observation (?:status|confid).*|примечани\w|комментари\w|примітк\w|статус|дата обновления"
)
"""Columns that say something of one observation, and neither date it nor name its series."""
QUALIFIER = _whole(
    r"dataflow|structure.*|action|freq.*|units?(?:[ _].*)?|.*adj.*|source.*|частота|единиц.*"
    r"|ед\. ?изм.*|одиниц.*|источник|scale|block|form|seasonal"
)
"""Columns that tell series apart, but make poor names."""
CODE = _whole(r"(?:.*[ _-])?(?:code|id|\(?código)|код\b.*|№.*|no|nr|n п/п|unit_mult|base_per")
UNIT = re.compile(r"[%$€=]|\b(?:[mb]illions?|thousands?|per ?cent|index|млн|млрд|тыс|тис)\b", re.I)
TITLE = _whole(r"(?:series )?(?:title|name)|indicator|security|показатель|показник")
ASIDE = re.compile(
    r"[(\[].*[)\]]|(?:not )?seasonally adjusted|original data value|(?:in )?per ?cent|в процентах"
    r"|(?:in |в )?(?:[mb]illions?|thousands?|млн|млрд|тыс|тис)\b.{0,25}|\d{4} ?= ?100",
    re.IGNORECASE,
)
"""A line above a table that gives only its unit or its adjustment."""
FISCAL = _whole(r"(?:fiscal|financial|budget)[ _]?(?:year|yr)|fy|финансовый год|年度")
VINTAGE = _whole(
    r"(?:vintage|edition|release|publication|revision)s?(?:[ _]date)?|as[ _]of|realtime_start"
    r"|выпуск|дата публикации"
)
BOUND = _whole(r"from|to|through|until|von|bis|с|по|з|від|от|до")
"""The words beside the first and the last period of a table."""
TRANSFORM = _whole(r"transform(?:ation)?|tcode")
NOTE = re.compile(
    r"\s*(?:\d{1,2}[)/]|[*¹²³⁴⁵©`#]|(?:sources?|notes?|источник\w?|примечани\w|джерело|примітк\w"
    r"|дереккөз|к содержанию|содержание|back to|contents|обновлено|last update\w*"
    r"|data extracted)\b)",
    re.IGNORECASE,
)
"""How a line begins that is no part of a title."""
MISSING = re.compile(
    r"[-–—−‒.…_:?*xх×\s]+|#\S+!?|#н/д|n\.?/?a\.?|n\.?/?d\.?|nan|nat|null|none|<na>|н\.?/?д\.?"
    r"|нет данных|нет|к|c|: ?[a-z]{1,3}|\[[a-z]{1,3}\]|\(na\)|missing|not available",
    re.IGNORECASE,
)


def without_marks(text: str) -> str:
    """The text on one line, without footnote marks: 1), ², *, [1], 1/."""
    if ")" in text:
        kept: list[str] = []
        depth = 0
        for character in text:
            if character == ")" and not depth and kept and kept[-1].isdigit():
                kept[-1] = "\0"
            else:
                depth = max(0, depth + (character == "(") - (character == ")"))
                kept.append(character)
        text = re.sub(r"\0[,; \0]*\0|\0", " ", "".join(kept))
    text = re.sub(r"[⁽⁰¹²³⁴-⁹⁾]+|\*+(?!\S)\)?|\[(?:note )?\d{1,2}\]| \d/(?!\S)", " ", text)
    return " ".join(text.split())
