"""The families that the app, the command line, the tables and saved studies offer."""

import inspect
from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from exactalpha.families.base import Family
from exactalpha.families.parameters import Parameter

Kind = TypeVar("Kind", bound=type[Family])

# A parameter's name is also a flag, a field of the app and a column, so it cannot be one of these.
RESERVED_NAMES = frozenset(
    """
    alpha analysis compound cutoff date_column dates delisting delta_1 delta_2 details drop dropped_dates
    dropped_portfolios encoding end excess exchanges exclude exclude_january exclusions export factors
    family family_label fingerprint first_stage fit_level fit_p_value gaps grid help id_column in_set
    industries lag_yields lags leave_out level log_returns mask_zeros member method methods model
    near_cutoff newey_west_lags no_cache nobs non_traded note nportfolios nregressors out p_value portfolio
    portfolios prices refined replications return_column rho_1 rho_2 risk_free scheduler screened seed
    shares sheet shift spread start statistic step table test tests timezone total_factors units verdict
    version window workers yields
    """.split()  # noqa: SIM905
)


class Choice(NamedTuple):
    """What a user can pick by name: a family, perhaps with some of its parameters held fixed."""

    kind: type[Family]
    fixed: Mapping[str, str]

    @property
    def free(self) -> list[Parameter]:
        return [parameter for parameter in self.kind.parameters if parameter.name not in self.fixed]

    def family(self, grids: Mapping[str, str]) -> Family:
        """Return the family with the grids that are given as text. A blank or absent one is the default."""
        texts = {**grids, **self.fixed}
        return self.kind(*(texts.get(name, "").strip() or None for name in self.kind.parameter_names()))


FAMILIES: dict[str, type[Family]] = {}
PARAMETERS: dict[str, Parameter] = {}
FAMILY_CHOICES: dict[str, Choice] = {}


def register_family(kind: Kind) -> Kind:
    """Offer a family in the studies, experiments and saved files of this process.

    Args:
        kind: A subclass of `Family`. Two families may share a `Parameter`, but never just its name.

    Returns:
        The class itself, so that this serves as a decorator.

    Raises:
        TypeError: If it lacks `name`, `title` or `draws`.
        ValueError: If the family's name, or that of one of its parameters, is taken.

    Example:
        >>> import exactalpha as ea
        >>> ea.register_family(ea.StudentT)
        Traceback (most recent call last):
        ValueError: StudentT cannot be named 't': another family is.
    """
    if inspect.isabstract(kind) or not (hasattr(kind, "name") and hasattr(kind, "title")):
        raise TypeError(f"{kind.__name__} must have a name, a title and the method draws.")
    if taken := FAMILY_CHOICES.keys() & {kind.name, *kind.variants}:
        raise ValueError(f"{kind.__name__} cannot be named {min(taken)!r}: another family is.")
    for parameter in kind.parameters:
        name = parameter.name
        if name in RESERVED_NAMES or name.startswith("factor_"):
            raise ValueError(f"{kind.__name__} cannot name a parameter {name!r}: a flag or column is.")
        if PARAMETERS.get(name, parameter) != parameter:
            raise ValueError(
                f"Another family has a different parameter named {name!r}. Give that of {kind.__name__} "
                "another name, or reuse the other family's Parameter."
            )
    FAMILIES[kind.name] = kind
    PARAMETERS.update({parameter.name: parameter for parameter in kind.parameters})
    FAMILY_CHOICES.update({name: Choice(kind, fixed) for name, fixed in kind.variants.items()})
    FAMILY_CHOICES[kind.name] = Choice(kind, {})
    return kind
