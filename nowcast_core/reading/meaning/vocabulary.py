"""What the words in a series' label say of it, in English, Russian, Ukrainian and Kazakh."""

import re
from collections.abc import Iterable, Mapping


def _any(*alternatives: str) -> re.Pattern[str]:
    """Words by their beginnings; a space at an alternative's end makes it a whole word."""
    pattern = re.sub(r" (?=\||$)", r"\\b", "|".join(alternatives))
    return re.compile(rf"(?<!\w)(?:{pattern})\w*")


COMPARISONS = {
    "december": _any(r"к декабрю|до грудня|(?:since|on|to) (?:last |previous )?december"),
    "yoy": _any(
        r"y[/-]y |y-?o-?y |year.(?:on|over).year|12.month (?:%|change|rate)",
        r"(?:a )?year (?:earlier|ago)",
        r"annual (?:%|growth|change|rate of change|inflation)",
        r"(?:same|corresponding) (?:month|quarter|period)",
        r"previous year(?!'?s? prices)|pch sm|г/г |соотв\w*\.? (?:месяц|квартал|период)",
        r"к (?:предыдущему|прошлому) году|год к году|р/р |відповідн\w+ (?:місяц|квартал|період)",
        r"до попереднього року|өткен жылғы|тиісті кезең",
    ),
    "pop": _any(
        r"m[/-]m |m-?o-?m |q[/-]q |q-?o-?q |month.(?:on|over).month|quarter.(?:on|over).quarter",
        r"(?:previous|preceding) (?:month|quarter|period)|monthly (?:change|rate of change)",
        r"pch pre",
        r"м/м |кв/кв |пред\w*\.? (?:месяц|квартал|период)|попередн\w+ (?:місяц|квартал|період)",
        r"(?:өткен|алдыңғы) (?:ай|тоқсан)",
    ),
}
CUMULATIVE = _any(
    r"ytd |year.to.date|cumulative|с начала (?:\w+ )?года|нарастающ|накопленным|з початку року",
    r"наростаюч|жыл басынан",
)
ANNUALISED = _any(r"annual rates?|annuali[sz]ed|saar |в годовом выражении|аннуализ")
BASE_YEAR = re.compile(r"\d{4}\D{0,6}= ?100")
GROWTH = _any(r"growth|gr |change|chg |inflation|прирост|темп|инфляц|інфляц|приріст|зміна|өсім")
_INTEREST = (
    r"(?:policy|key|base|discount|deposit|lending|loan|funds|repo|bill|bank|paper) rate|rates? on ",
    r"interest|int |yield|spread|fedfunds|selic|juros|euribor|libor|ruonia|miacr|tonia|gs\d+ ",
    r"tb\dms|\w+ff[mx] |ставк|доходност|дохідн|спред|мөлшерлеме",
)
RATE = _any(
    *_INTEREST,
    r"unem|unrate|(?:jobless|saving) rate|utili[sz]ation|participation|cumfns|desocup",
    r"уровень безраб|безработица|безробіття|загрузк",
)
SURVEY = _any(r"pmi |balance of (?:opinion|answers)|confidence|sentiment|уверенност|настроен")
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
    r"r?gdp|real ?gdp|gross domestic|b1gq|pib |bip |ввп |валов\w+ внутр\w+ продукт|жіө ",
    r"жалпы ішкі өнім",
)
REAL = _any(
    r"real|rgdp|gdpc|constant|chain|clv|volume|реальн|физическ|фізичн|ифо |в ценах|постоянн",
    r"постійн",
    r"нақты",
)
NOT_REAL = _any(
    r"nominal|current prices|deflator|gdpctpi|gdpdef|per capita|of gdp|дефлятор|текущих|номинал",
    r"фактичних|номінал|на душу|к ввп",
)
BLOCKS = {
    "financial": _any(
        *_INTEREST,
        r"exchange|fx |[rn]eer |stock (?:market|price|index)|share price|equit|s&p|bond|treasury",
        r"reserv[ae]s|per (?:us )?dollar|dollar index|usd ?/?[a-z]{3} |twex|ex(?:..us|us..)x? ",
        r"vix|cambio",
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
        GDP.pattern,
        SURVEY.pattern,
    ),
}


def said(pattern: re.Pattern[str], texts: Iterable[str]) -> str:
    """The words that match in the first text that has any."""
    found = (pattern.search(text.lower().replace("_", " ")) for text in texts)
    return next((match[0] for match in found if match), "")


def first_said(patterns: Mapping[str, re.Pattern[str]], texts: Iterable[str]) -> tuple[str, str]:
    """The key and the words of the first pattern that the nearest text matches."""
    found = ((key, said(pattern, [text])) for text in texts for key, pattern in patterns.items())
    return next((pair for pair in found if pair[1]), ("", ""))
