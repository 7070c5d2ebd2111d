"""What a user chooses for a screen. The function's arguments, the flags and the page all fill it."""

from dataclasses import dataclass

from exactalpha.errors import check_choice
from exactalpha.montecarlo.execution.simulation import MAX_REPLICATIONS, Simulation, require_whole
from exactalpha.procedures.base.options import checked_level
from exactalpha.screening.errors import COSINE, ERRORS

FEWEST_DATES, MOST_FACTOR_LAGS = 4, 24


@dataclass
class ScreenSettings:
    """`screen_alphas` describes them. A saved screen holds these names, so a new one needs a default."""

    min_dates: int = 36
    factor_lags: int = 0
    errors: str = COSINE.name
    break_date: str = ""
    level: float = 0.05
    replications: int = 999
    seed: int = 1

    def check(self) -> None:
        require_whole("min_dates", self.min_dates, FEWEST_DATES, 1_000_000)
        require_whole("factor_lags", self.factor_lags, 0, MOST_FACTOR_LAGS)
        check_choice("errors", str(self.errors), ERRORS)
        checked_level("level", self.level, below=0.5)
        require_whole("replications", self.replications, 0, MAX_REPLICATIONS)
        Simulation(seed=self.seed)
