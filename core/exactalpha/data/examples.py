"""The sample data that ship with the package. sample_data/README.md describes them."""

from dataclasses import dataclass
from pathlib import Path

from exactalpha.data.loading import load
from exactalpha.data.sample import Sample
from exactalpha.errors import InputError, listing
from exactalpha.locations import SAMPLE_FOLDER


@dataclass(frozen=True)
class Example:
    title: str
    credit: str
    returns: Path
    factors: Path


_FRENCH = (
    "Real monthly returns from Kenneth R. French's Data Library (© Eugene F. Fama and Kenneth R. French), "
    "as distributed with the linearmodels package."
)
_FACTORS = SAMPLE_FOLDER / "french_factors.csv"
EXAMPLES = {
    "industries": Example(
        "12 industry portfolios", _FRENCH, SAMPLE_FOLDER / "french_12_industries.csv", _FACTORS
    ),
    "size_value": Example(
        "9 size and value portfolios", _FRENCH, SAMPLE_FOLDER / "french_size_value.csv", _FACTORS
    ),
    "simulated": Example(
        "10 simulated portfolios",
        "Simulated, not market data: every alpha is zero and the errors are Student t with κ = 5.",
        SAMPLE_FOLDER / "simulated_portfolios.csv",
        SAMPLE_FOLDER / "simulated_factors.csv",
    ),
}


def load_example(name: str = "industries", *, factors: str | list[str] = "Mkt-RF") -> Sample:
    """Sample data: French's "industries" or "size_value" portfolios, or the "simulated" ones."""
    if name not in EXAMPLES:
        raise InputError(f"There is no example {name!r}. Choose from {listing(EXAMPLES)}.")
    return load(EXAMPLES[name].returns, EXAMPLES[name].factors, factors=factors)
