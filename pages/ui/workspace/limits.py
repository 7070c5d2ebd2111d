"""How much the server keeps for its users, and for how long. Environment variables override the defaults."""

import math
import os
from dataclasses import dataclass, fields

from exactalpha import InputError

GIGABYTE = 10**9


@dataclass(frozen=True)
class Limits:
    grace_minutes: float = 5  # for which a job goes on once no tab shows it
    idle_hours: float = 24  # for which a workspace is kept after its last use
    memory_gb: float = 4  # of all workspaces together
    workspaces: float = 200

    @classmethod
    def from_environment(cls) -> "Limits":
        """EXACTALPHA_IDLE_HOURS sets `idle_hours`, and so on."""
        variables = {field.name: f"EXACTALPHA_{field.name.upper()}" for field in fields(cls)}
        return cls(
            **{name: _positive(variable) for name, variable in variables.items() if os.getenv(variable)}
        )


def _positive(variable: str) -> float:
    try:
        value = float(os.environ[variable])
    except ValueError:
        value = math.nan
    if not value > 0:
        raise InputError(
            f"{variable} is {os.environ[variable]!r}. Set it to a positive number, and start the app again."
        )
    return value
