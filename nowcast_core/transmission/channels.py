"""The channels, and the user's choices for one of them."""

from typing import Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from nowcast_core.messages import Message, msg
from nowcast_core.models.shared.var_roles import Role
from nowcast_core.transmission.priors import PriorChoice, PriorName

ChannelName = Literal["interest", "credit", "exchange_exports", "exchange_consumption"]
Identification = Literal["signs", "recursive"]
Sign = Literal["+", "-", "free"]

ROLES: dict[Role, Message] = {
    "gdp": msg("GDP"),
    "prices": msg("Price level"),
    "rate": msg("Interest rate"),
    "money": msg("Money"),
    "credit": msg("Credit"),
    "investment": msg("Investment"),
    "exchange": msg("Exchange rate"),
    "exports": msg("Exports"),
    "consumption": msg("Consumption"),
}
PRIORS: dict[PriorName, Message] = {
    "litterman": msg("Litterman"),
    "diffuse": msg("Diffuse (Jeffreys)"),
    "normal_wishart": msg("Normal-inverse-Wishart"),
}
IDENTIFICATIONS: dict[Identification, Message] = {
    "signs": msg("Sign restrictions"),
    "recursive": msg("Recursive order"),
}


class Channel(NamedTuple):
    """`order` puts slow-moving series first. GDP, the shock and `needs` must have a series."""

    label: Message
    order: tuple[Role, ...]
    shock: Role
    needs: tuple[Role, ...] = ()


CHANNELS: dict[ChannelName, Channel] = {
    "interest": Channel(
        msg("Interest-rate channel"), ("consumption", "gdp", "prices", "rate"), "rate"
    ),
    "credit": Channel(
        msg("Credit channel"),
        ("investment", "gdp", "prices", "rate", "money", "credit"),
        "credit",
    ),
    "exchange_exports": Channel(
        msg("Exchange-rate channel, through exports"),
        ("exports", "gdp", "prices", "exchange"),
        "exchange",
        ("exports",),
    ),
    "exchange_consumption": Channel(
        msg("Exchange-rate channel, through consumption"),
        ("consumption", "gdp", "prices", "exchange"),
        "exchange",
        ("consumption",),
    ),
}
_USUAL_SIZES = {"exchange": 10.0}
_USUAL_SIGNS: dict[Role, dict[Role, Sign]] = {
    "rate": {"gdp": "-", "prices": "-"},
    "money": {"gdp": "+", "prices": "+"},
    "credit": {"gdp": "+"},
}
"""After a rise. The exchange rate has none, for it may be quoted either way."""


class Setup(BaseModel):
    """One run. What is None takes the channel's default; `roles` amends the recognised series.

    An empty name in `roles` leaves that role out. `size` is the shocked series' move on impact,
    in per cent, or in percentage points for a rate. `signs` amends the responses assumed after a
    rise. With no `prior`, the marginal likelihood sets one.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    channel: ChannelName = "interest"
    roles: dict[Role, str] = Field(default_factory=dict)
    order: tuple[Role, ...] | None = None
    shock: Role | None = None
    size: float | None = Field(default=None, ge=-100, le=100)
    lags: int = Field(default=2, ge=1, le=4)
    horizon: int = Field(default=12, ge=4, le=40)
    prior: PriorChoice | None = None
    identification: Identification | None = None
    signs: dict[Role, Sign] = Field(default_factory=dict)
    holdouts: int = Field(default=8, ge=1, le=20)

    @property
    def shocked(self) -> Role:
        return self.shock or CHANNELS[self.channel].shock

    @property
    def ordered(self) -> tuple[Role, ...]:
        return self.order or CHANNELS[self.channel].order

    @property
    def identified_by(self) -> Identification:
        """By default signs for a rate's shock, unless an order or a prior is named."""
        untouched = self.shocked == "rate" and not self.order and not self.prior
        return self.identification or ("signs" if untouched or self.signs else "recursive")

    @property
    def assumed(self) -> dict[Role, Sign]:
        signs = _USUAL_SIGNS.get(self.shocked, {}) | self.signs
        return {
            role: sign for role, sign in signs.items() if sign != "free" and role != self.shocked
        }

    def for_rate(self, series: str, horizon: int) -> "Setup":
        """These choices, as far as they suit a shock of one point to that interest rate."""
        roles = {role: name for role, name in self.roles.items() if name != series}
        own = set() if self.shocked == "rate" else {"channel", "order", "identification", "signs"}
        kept = self.model_dump(exclude={"size", *own}) | {"horizon": horizon}
        return Setup.model_validate(kept | {"roles": roles | {"rate": series}, "shock": "rate"})

    @property
    def shock_size(self) -> float:
        usual = _USUAL_SIZES.get(self.shocked, 1.0)
        return usual if self.size is None else self.size
