"""The sample data that ship with the package. sample_data/README.md describes them."""

from dataclasses import dataclass
from pathlib import Path

from exactalpha.data.loading import load
from exactalpha.data.locations import SAMPLE_FOLDER
from exactalpha.data.sample import Sample
from exactalpha.errors import InputError, listing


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
    "funds": Example(
        "150 generated funds",
        "Generated, not market data. The true alpha is 6% a year for the 15 funds named Skilled, −6% for the "
        "15 named Costly, and zero for the others. Their lives differ, so see the page Screen funds.",
        SAMPLE_FOLDER / "simulated_funds.csv",
        SAMPLE_FOLDER / "simulated_factors.csv",
    ),
}


def load_example(name: str = "industries", *, factors: str | list[str] = "Mkt-RF") -> Sample:
    """Load monthly sample data that ship with the package.

    Args:
        name: Which portfolios. "industries" are twelve industry portfolios and "size_value" nine sorted on
            size and book-to-market, both from Kenneth R. French's Data Library. "simulated" are ten
            generated ones, with zero alphas and Student t errors. "funds" are 150 generated funds of unequal
            lives, whose names tell their true alphas.
        factors: The factors of the model: the names of columns, such as "Mkt-RF", or of a preset, such as
            "FF3".

    Returns:
        A `Sample` of the portfolios' excess returns and the factors, in decimals.

    Raises:
        InputError: There is no such example, or it lacks one of the factors.

    Example:
        >>> import exactalpha as ea
        >>> sample = ea.load_example("size_value", factors="FF3")
        >>> list(sample.factors.columns)
        ['Mkt-RF', 'SMB', 'HML']

    References:
        Fama and French (1993), Common risk factors in the returns on stocks and bonds, Journal of Financial
        Economics 33.
    """
    if name not in EXAMPLES:
        raise InputError(f"There is no example {name!r}. Choose from {listing(EXAMPLES)}.")
    return load(EXAMPLES[name].returns, EXAMPLES[name].factors, factors=factors)
