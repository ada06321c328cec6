"""What all stored shapes have in common."""

import datetime
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

PeriodText = Annotated[str, Field(pattern=r"^[12][0-9]{3}(Q[1-4]|-0[1-9]|-1[0-2])?$")]
DateText = Annotated[str, AfterValidator(lambda t: datetime.date.fromisoformat(t).isoformat())]


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True, allow_inf_nan=False)
