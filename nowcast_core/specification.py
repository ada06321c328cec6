"""The specification: every modelling choice, as a TOML file in which each key is optional."""

import re
import tomllib
from collections.abc import Iterable
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import Annotated, Any, Literal

import tomli_w
from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, ValidationError

from nowcast_core.messages import InputError, msg

Growth = Literal["yoy", "qoq", "saar", "ytd"]
MonthText = Annotated[str, Field(pattern=r"^[12][0-9]{3}-(0[1-9]|1[0-2])$")]
PeriodText = Annotated[str, Field(pattern=r"^[12][0-9]{3}(-(0[1-9]|1[0-2])|Q[1-4])$")]
Verdict = Literal["accepted", "rejected"]
MAX_LAG = 3
MOST_MONTHS_AHEAD = 24


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class BlockSpec(_Section):
    """One block. `series` overrides the series table; an empty list leaves the block out."""

    series: tuple[str, ...] | None = None
    factors: int | None = Field(default=None, ge=1, le=12)
    var_lags: int = Field(default=2, ge=1, le=6)
    use: int = Field(default=1, ge=1, le=12)
    lag: int = Field(default=0, ge=0, le=MAX_LAG)


class FactorSpec(_Section):
    """The whole-panel factor models, `em` and `factors`. No `factors` means the model's default."""

    factors: int | None = Field(default=None, ge=1, le=12)
    var_lags: int = Field(default=2, ge=1, le=4)
    block_factors: bool = False


class VarSpec(_Section):
    """The `var`, `bvar` and `favar` models. No `core` means inflation and an interest rate."""

    core: tuple[str, ...] | None = None
    lags: int = Field(default=2, ge=1, le=4)
    tightness: float = Field(default=0.2, gt=0, le=10)
    decay: float = Field(default=1.0, ge=0, le=4)
    factors: int = Field(default=2, ge=1, le=8)
    shocks: int | None = Field(default=None, ge=1, le=8)
    extraction: Literal["pca", "two_step", "qml"] = "pca"


class PartsSpec(_Section):
    """What the target is made of. Without `weights` or `nominal`, the weights are estimated."""

    of: tuple[str, ...] = ()
    weights: dict[str, float] = Field(default_factory=dict)
    nominal: dict[str, str] = Field(default_factory=dict)


class Specification(_Section):
    """docs/specification.md explains each key."""

    model: str = "combination"
    target: str | None = None
    basis: Literal["auto", "yoy", "period"] = "auto"
    growth: Growth = "yoy"
    ahead: int = Field(default=2, ge=0, le=MOST_MONTHS_AHEAD)
    start: MonthText | None = None
    window: int | None = Field(default=None, ge=4, le=200)
    clean: bool = True
    calendar: bool = True
    days_off: tuple[date, ...] = ()
    days_worked: tuple[date, ...] = ()
    exceptional: tuple[tuple[MonthText, MonthText], ...] = (("2020-03", "2020-12"),)
    accepted: dict[str, tuple[PeriodText, ...]] = Field(default_factory=dict)
    rejected: dict[str, tuple[PeriodText, ...]] = Field(default_factory=dict)
    quarter_weights: tuple[PositiveFloat, PositiveFloat, PositiveFloat, PositiveFloat] | None = None
    weights_from: str | None = None
    country: str | None = Field(default=None, pattern=r"^[A-Za-z]{2,3}$")
    target_lag: bool | None = None
    skew: float = Field(default=0.0, gt=-1, lt=1)
    blocks: dict[str, BlockSpec] = Field(default_factory=dict)
    panel: FactorSpec = FactorSpec()
    var: VarSpec = VarSpec()
    parts: PartsSpec = PartsSpec()

    @classmethod
    def from_dict(cls, values: dict[str, Any], file: str = "specification") -> "Specification":
        try:
            spec = cls.model_validate(values)
        except ValidationError as error:
            raise _explain(error, file) from None
        for first, last in spec.exceptional:
            if first > last:
                raise InputError(
                    "{file}: the exceptional period {first} to {last} ends before it starts. "
                    "Swap the two months.",
                    file=file,
                    first=first,
                    last=last,
                )
        return spec

    @classmethod
    def from_toml(cls, text: str | bytes, file: str = "specification") -> "Specification":
        try:
            if isinstance(text, bytes):
                utf16 = text[:2] in (b"\xff\xfe", b"\xfe\xff")
                text = text.decode("utf-16" if utf16 else "utf-8-sig")
            values = tomllib.loads(text)
        except UnicodeDecodeError:
            raise InputError(
                "{file} is not UTF-8 text. Save it again as UTF-8.", file=file
            ) from None
        except (ValueError, RecursionError) as error:
            line = re.search(r"line (\d+)", str(error))
            raise InputError(
                "{file}, line {line}: this is not valid TOML. Write each setting as "
                'key = value, with text in quotes, as in basis = "yoy".',
                file=file,
                line=int(line.group(1)) if line else str(text).count("\n") + 1,
            ) from None
        return cls.from_dict(values, file)

    def to_toml(self) -> str:
        return tomli_w.dumps(self.model_dump(mode="json", exclude_none=True))

    def changed(self, **values: Any) -> "Specification":
        """A validated copy with some top-level keys replaced."""
        return self.from_dict({**self.model_dump(), **values})

    def with_block(self, name: str, /, **values: Any) -> "Specification":
        """A validated copy with some of one block's keys replaced."""
        return self.changed(blocks={**self.blocks, name: self.block(name).model_dump() | values})

    def with_verdict(self, series: str, period: str, verdict: Verdict | None) -> "Specification":
        """A copy in which one value is taken in full, counts as missing, or is left to the rule."""
        return self.changed(**self.verdicts_with([(series, period)], verdict))

    def verdicts_with(
        self, cells: Iterable[tuple[str, str]], verdict: Verdict | None
    ) -> dict[str, dict[str, list[str]]]:
        """The keys `accepted` and `rejected`, with one verdict on these series and periods."""
        judged, result = set(cells), {}
        for key, listed in (("accepted", self.accepted), ("rejected", self.rejected)):
            old = {(name, period) for name, periods in listed.items() for period in periods}
            new = sorted(old | judged if key == verdict else old - judged)
            result[key] = {
                name: [p for _, p in pairs] for name, pairs in groupby(new, itemgetter(0))
            }
        return result

    @property
    def lists_series(self) -> bool:
        return any(block.series is not None for block in self.blocks.values())

    def block(self, name: str) -> BlockSpec:
        return self.blocks.get(name, _DEFAULT_BLOCK)


_DEFAULT_BLOCK = BlockSpec()


def _explain(error: ValidationError, file: str) -> InputError:
    problem = error.errors()[0]
    kind, limits = problem["type"], problem.get("ctx", {})
    key = ".".join(str(part) for part in problem["loc"])
    if kind == "extra_forbidden":
        return InputError(
            "{file}: there is no setting '{key}'. Correct or remove it.", file=file, key=key
        )
    if kind == "literal_error":
        remedy = msg("Choose from {all}.", all=limits["expected"].replace(" or ", ", "))
    elif key == "country":
        remedy = msg('Write the country\'s two-letter code, as "KZ".')
    elif key.startswith("quarter_weights"):
        remedy = msg("Give the four quarters' shares of the year, as [20, 22, 25, 33].")
    elif key.startswith(("accepted", "rejected")):
        remedy = msg(
            'List the periods of each series, as mining = ["2025-07"] or gdp = ["2022Q1"].'
        )
    elif kind == "string_pattern_mismatch":
        remedy = msg('Write a month as "2020-09".')
    elif kind.startswith(("greater", "less")):
        name, bound = next(iter(limits.items()))
        sign = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}[name]
        remedy = msg("It must be {sign} {bound}.", sign=sign, bound=bound)
    else:
        remedy = msg("Export a specification from the Model page to see what it takes.")
    return InputError(
        "{file}: '{key}' cannot be {value}. {remedy}",
        file=file,
        key=key,
        value=repr(problem["input"])[:60],
        remedy=remedy,
    )
