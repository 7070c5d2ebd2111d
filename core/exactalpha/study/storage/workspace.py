"""Check the app's data and choices in a saved study. A fault raises `ValueError`, `KeyError` or `TypeError`.

The choices may have changed since the results were made, and a widget that is not in use may hold any value.
"""

from typing import Any

from exactalpha.data.sample import GAPS
from exactalpha.data.tables.table import Table
from exactalpha.errors import check_choice
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.procedures.base.registry import checked_tests
from exactalpha.study.analyses import ANALYSES
from exactalpha.study.settings import MODES, Settings
from exactalpha.study.storage.fields import check_type, check_types

_INPUTS: dict[str, Any] = {
    "tables": dict[str, list[Table]],
    "chosen": dict[str, list[str] | str | None],
    "is_total": dict[str, bool],
    "excess": bool,
    "compound": bool,
    "gaps": str,
    "mask_zeros": bool,
}
_LATER_INPUTS = {"mask_zeros": False}  # which the first files lack


def check_workspace(workspace: Any) -> None:
    check_type("workspace", workspace, dict[str, dict])
    _check_inputs(_LATER_INPUTS | workspace["inputs"])
    _check_settings(Settings(**workspace["settings"]))


def _check_inputs(inputs: dict[str, Any]) -> None:
    for name, annotation in _INPUTS.items():
        check_type(name, inputs[name], annotation)
    check_choice("treatment of gaps", inputs["gaps"] or None, GAPS)
    for role in ("portfolios", "factors"):
        check_type(role, inputs["tables"][role], list)
        check_type(role, inputs["chosen"].get(role, []), list[str])
    if len(inputs["tables"]["portfolios"]) != 1:
        raise ValueError("the app's data have not one table of portfolios")


def _check_settings(settings: Settings) -> None:
    check_types(settings)
    check_choice("mode", settings.mode, MODES)
    check_choice("analysis", settings.analysis, ANALYSES)
    for name in ("window", "step"):
        if (months := getattr(settings, name)) is not None and months < 1:
            raise ValueError(f"{name} is {months}, and not 1 or more")
    settings.choices()
    if settings.tests:
        checked_tests(settings.tests)
    settings.checked()
    Simulation(settings.replications, settings.seed)
