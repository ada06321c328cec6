"""What the words in a series' label say of it.

English, Russian, Ukrainian and Kazakh are covered best; the words for forms and for GDP are also
there in German, French, Spanish, Portuguese, Italian, Turkish, Uzbek, Polish, Indonesian, Chinese,
Japanese and Korean. The patterns are left uncompiled, since a full series table needs none.
"""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

_LETTER = "[0-9a-zà-öø-ӿ]"
"""A digit, or a small Latin or Cyrillic letter."""


def _any(*alternatives: str) -> str:
    """Words by their beginnings; a space at an alternative's end makes it a whole word.

    Chinese and Japanese are written without spaces, so a word may begin at any of their signs.
    """
    pattern = re.sub(r" (?=\||$)", rf"(?!{_LETTER})", "|".join(alternatives))
    return rf"(?:(?<!{_LETTER})|(?=[^\0-ӿ]))(?:{pattern})\w*"


ON_DECEMBER = _any(
    r"к декабрю|до грудня|(?:since|on|to|against|vs\.?|over|from) (?:last |previous )?december",
    r"december (?:of )?(?:the )?(?:previous|last) year ?=|желтоқсан\w+|上年12月|比年初",
)
YEAR_ON_YEAR = _any(
    r"y[/-]y |y-?on?-?y |year.(?:on|over|to).year|(?:12|twelve).months? (?:%|change|rate|growth)",
    r"(?:a |one )?year (?:earlier|ago|before)|(?:over|on|in) (?:12|twelve) months",
    r"annual (?:%|growth|change|rate of change|inflation|percent)",
    r"(?:same|corresponding) (?:month|quarter|period)",
    r"(?:previous|last|preceding) year(?!'?s? price)|pch sm|rch a |pc1 |year.ended",
    r"г/г |соотв\w*\.? (?:месяц|квартал|период)",
    r"к (?:предыдущему|прошлому) году|год к году|аналогичн\w+ (?:месяц|квартал|период)",
    r"(?:предыдущий|прошлый) год ?=|годов\w+ (?:инфляц|темп|прирост)",
    r"р/р |відповідн\w+ (?:місяц|квартал|період)|до попереднього року|өткен жылғы|тиісті кезең",
    r"vorjahr(?!espreis)|glissement annuel|sur un an |interanual|(?:em|en) (?:12|doce|doze) meses",
    r"(?:mismo|mesmo|igual) (?:mes|mês|trimestre|per[ií]odo)|varia\w+ anual|a/a |r/r ",
    r"yıllık (?:değişim|%)|önceki yılın aynı|analogiczn|同比|上年同|前年同|前年比",
    r"through the year|tendenzial|yilning mos|전년 ?(?:동|대비)|전년비|yearly (?:%|growth|change)",
)
PERIOD_ON_PERIOD = _any(
    r"m[/-]m |m-?o-?m |q[/-]q |q-?t?on?-?q |(month|quarter|period).(?:on|over|to).\1",
    r"(?:previous|preceding|prior) (?:month|quarter|period)|(?:month|quarter) (?:before|earlier)",
    r"(?:monthly|quarterly) (?:% )?(?:change|rate of change|growth|inflation)|pch pre",
    r"м/м |кв/кв |к/к |пред\w*\.? (?:месяц|квартал|период)|попередн\w+ (?:місяц|квартал|період)",
    r"(?:өткен|алдыңғы) (?:ай|тоқсан)|vormonat|vorquartal|(?:mois|trimestre) précédent",
    r"(?:mes|mês|trimestre) (?:\w+mente )?anterior|varia\w+ (?:mens[ua]+l|trimestral)|t/t ",
    r"aylık (?:değişim|%)|önceki (?:ay|çeyre)|poprzedni\w* (?:miesi|kwarta)",
    r"congiuntural|(?:tgan|oldingi) (?:oy|chorak)|环比|上月=|前月比|前期比|전[월기] ?(?:대비|비)",
    r"rch m |(?<=\w )pch$|dl(?:og|n)? ?r?(?:gdp|cpi|ip)",
)
COMPARISONS = {"december": ON_DECEMBER, "yoy": YEAR_ON_YEAR, "pop": PERIOD_ON_PERIOD}
CUMULATIVE = _any(
    r"ytd |year.to.date|cumm?ul|accumulated|since (?:january|the (?:start|beginning) of)",
    r"from (?:january|the (?:start|beginning) of)|с начала (?:\w+ )?года|с января|нарастающ",
    r"накопленным|период к периоду|з початку року|наростаюч|жыл басынан|kumul|kümül|narastaj",
    r"acumulad[oa] (?:no|en el|del|ao longo do) a[nñ]o|año corrido|yil boshidan|c-to-c ",
    r"累计|累計|누계",
)
ONE_PERIOD = _any(
    r"(?:same|corresponding) (?:month|quarter)|(?:соотв\w*\.?|відповідн\w+) (?:м[еі]сяц|квартал)",
    r"тиісті (?:ай|тоқсан)|mos oy|当月|当季|同月",
)
SAME_PERIOD = _any(r"(?:same|corresponding) period|(?:соотв\w*\.?|відповідн\w+) пер[иі]од")
"""Offices write this of the year so far, and 'the same month' of a single one."""
ANNUALISED = _any(
    r"annual rates?(?! of)|annuali[sz]|saar |anualizad|в годовом (?:выражении|исчислении)",
    r"аннуализ|(?<=\w )(?:pca|cca)$|年率|연율",
)
BASE_YEAR = r"\d{4}(?:[-/–]\d\d)?\D{0,6}= ?100|(?:base(?: year| period)?|база|базис)\W+\d{4}"
LEVEL = _any(
    r"exchange rate|per (?:us )?dollar|(?:tipo|ta[sx]a) de cambio|câmbio|ptax|\$/\w",
    r"курс |lvl |in levels|level$|chained|chain.linked",
    r"базисн|в ценах \d{4}|\d{4} prices",
)
LOGARITHM = _any(r"log |ln |logarithm|логарифм")
AMOUNT = _any(r"[mb]illion|thousand|[mb]n |млн|млрд|тыс|тис |usd |eur |tonnes?|tons |persons")
ACTIVITY = _any(r"output|production|sales|turnover|cargo|freight|hours|выпуск|производств|оборот")
GROWTH = _any(
    r"growth|gr |change|chg |pct |inflation|прирост|темп|изменени|инфляц|інфляц|приріст|зміна",
    r"өсім|var |varia[cçt]|veränderung|wachstum|croissance|cre[s]?cim|değişim|增速|增长|伸び率",
    r"büyüme|o.sish|pertumbuhan|wzrost|증감|성장률",
)
ANY_RATE = r"(?<!exchange.)(?<![a-z])rates?(?![a-z])|%"
DIFFERENCE = _any(r"change|chg |diff|p\.?p\.? |изменени|п\.п")
MATURITY = _any(r"(?:long|short).?(?:term|end)|\d+ ?(?:y|yr|years?) |overnight")
_INTEREST = (
    r"(?:policy|key|base|discount|deposit|lending|loan|funds|repo|bill|bank|paper) rate|rates? on ",
    r"interest|int |yield|spread|fedfunds|selic|juros|euribor|libor|ruonia|miacr|tonia|gs\d+ ",
    r"tb\dms|\w+ff[mx] |ставк|доходност|дохідн|спред|мөлшерлеме|zins|rendite|faiz|利率|金利",
    r"tasa de (?:inter|referencia|pol)|taux d(?:.int|irecteur)|stavka|stopa proc|suku bunga|금리",
)
RATE = _any(
    *_INTEREST,
    r"unem|unrate|(?:jobless|saving) rate|utili[sz]ation|participation|cumfns|desocup",
    r"occupancy|capacity use|% of gdp|уровень безраб|безработица|безробіття|загрузк",
    r"arbeitslosenquote|chômage|desempleo|işsizlik|bezroboc|disoccup|失业率|失業率|실업률",
)
SURVEY = _any(
    r"pmi |ism |esi |ifo |zew |balance of (?:opinion|answers)|(?:survey|net) balance|svy|diffusion",
    r"confidence|sentiment|barometer|business climate|(?:expectation|satisfaction)s? index",
    r"уверенност|настроен|деловой активности|бизнес.климат|очікуван|klima|confian[zcç]|güven",
    r"信心|景气|景況",
)
ADJUSTED = {
    "no": _any(
        r"nsa |unadjusted|(?:not|neither) seasonally|без (?:исключения|устранения) сезон",
        r"без сезонной",
    ),
    "yes": _any(
        r"sa |sca |saar |seasonally (?:and calendar )?adj|(?:исключением|устранением|учетом) сезон",
        r"сезонно[ -](?:ск|сгл|очищ)|с сезонной (?:корр|попр)|маусымдық түзет",
    ),
}
GDP = _any(
    r"r?gdp|real ?gdp|gross domestic(?! income)|domestic product |b1gq|pib |bip |pil |pkb |gsyi?h",
    r"routput|bruttoinlands|produ\w+ (?:intern|intérieur)\w* brut|ввп |жіө |жалпы ішкі өнім",
    r"pbi |produ\w+ (?:bruto interno|domestik bruto)|prodotto interno|produkt krajowy|yaim |яим ",
    r"gayri ?safi yurt ?içi|yalpi ichki|dl(?:og|n)?r?gdp|국내총생산",
    r"валов\w+ внутр\w+ продукт|внутр\w+ продукт|国内生产总值|国内総生産",
)
REAL = _any(
    r"real(?! estate)|rgdp|gdpc|constant|chain|clv|volume|\d{4} prices|реальн|физическ|фізичн|ифо ",
    r"в ценах|объема|постоянн|постійн|нақты|preisbereinigt|不变价|実質|실질|cvm |hacim",
    r"encadead|encadenad|precios de \d{4}|konstan",
)
NOT_REAL = _any(
    r"nominal|ngdp|current prices|deflator|gdpctpi|gdpdef|price index|per capita|of gdp|to gdp",
    r"structure|shares? |contribution|previous year'?s? prices|prices of (?:the )?previous",
    r"дефлятор|текущих|номинал|фактичних|номінал|на душу|к ввп|структура|доля|вклад",
    r"цен\w* пр\w*\.? ?год|corrientes?|correntes|现价|名目|명목|cp (?:n?sa|m)",
    r"prix courants|prezzi correnti|jeweiligen preisen|cari fiyat|harga berlaku|joriy narx",
)
WHOLE = _any(r"total|whole economy|all (?:sectors|activities)|всего|итого|всього|усього|барлығы")
PART = _any(
    r"non.?(?:oil|farm|mining)|excl|agricult|farm|manufact|mining|industr|construct|services",
    r"consum|invest|export|import|tax|value added|potential|gap |trend|forecast|regional|gdppot",
    r"ненефт|сельск|промышл|строит|услуг|потреблен|накоплен|экспорт|импорт|налог|добавленн",
    r"потенциал|разрыв|прогноз",
)
"""Beside a word for GDP, these name a part of it, or something else than its outturn."""
GROWS = _any(GDP, r"cpi |hicp |ppi |ипц ")
BLOCKS = {
    "financial": _any(
        *_INTEREST,
        r"exchange|fx |[rn]eer |stock (?:market|price|index)|share price|equit|s&p|bond|treasury",
        r"reserv[ae]s|per (?:us )?dollar|dollar index|usd ?/?[a-z]{3} |twex|ex(?:..us|us..)x? ",
        r"^(?:usd|eur|rub|cny|gbp|chf|jpy|доллар(?: сша)?|евро)$",
        r"vix|cambio|(?:long|short).?(?:term|end)$",
        r"курс|акци[йи] |облигац|облігац|резерв|бағам",
    ),
    "monetary": _any(
        r"m[0-4](?:sl|real|x)? |м[0-4] |mb |money|monetar|bogmbase|credit|\w*loans?|lending",
        r"deposit",
        r"realln|nonrevsl|totresns|денежн|кредит|депозит|вклад|наличн|грошов|монетарн|ақша|несие",
    ),
    "prices": _any(
        r"cpi|ppi|hicp|pcepi|wps|cusr|ipca|inpc|inflation|deflator",
        r"(?<!current )(?<!constant )(?<!\d )price",
        r"ипц |ицп |ісц |цен |цены |цін |ціни |инфляц|інфляц|дефлятор|тариф|баға",
    ),
    "real": _any(
        r"production|output|industr|manufact|mining|ipi |indpro|retail|sales|trade|export",
        r"import|ex |im ",
        r"const|housing|orders|emp|unem|payroll|hours|wage|income|spending|consum|invest|activity",
        r"services|transport|производств|промышл|добыч|торгов|оборот|экспорт|импорт|строит|занят",
        r"безраб|зарплат|доход|инвест|услуг|груз|сельск|виробн|промисл|торгів|експорт|імпорт|будів",
        r"зайнят|безроб|өнеркәсіп|өндіріс|сауда|құрылыс",
        GDP,
        SURVEY,
    ),
}


def said(pattern: str, texts: Iterable[str]) -> str:
    """The words that match in the first text that has any."""
    return next(filter(None, (_said(pattern, text) for text in texts)), "")


@lru_cache(maxsize=1 << 14)
def _said(pattern: str, text: str) -> str:
    match = re.search(pattern, text.lower().replace("_", " "))
    return match[0] if match else ""


def first_said(patterns: Mapping[str, str], texts: Iterable[str]) -> tuple[str, str]:
    """The key and the words of the first pattern that the nearest text matches."""
    found = ((key, said(pattern, [text])) for text in texts for key, pattern in patterns.items())
    return next((pair for pair in found if pair[1]), ("", ""))
