"""The signals that follow from a panel itself, and any signal as it is used at the end of each month."""

from collections.abc import Callable

import numpy as np

from exactalpha.data.names import among
from exactalpha.data.tables.long import Floats
from exactalpha.errors import InputError, listing
from exactalpha.sorting.panel import Panel


def _of_recent(panel: Panel, values: Floats, length: int, summary: Callable[[Floats], Floats]) -> Floats:
    result = np.empty(len(values))
    for rows, recent in panel.recent(values, length):
        result[rows] = summary(recent)
    return result


def _size(panel: Panel) -> Floats:
    if panel.cap is None:
        raise InputError(
            f"A sort on size needs capitalizations, which {panel.name} lacks. Add or name that column."
        )
    return panel.cap


# Each is missing unless the stock has every month that it needs.
BUILT_IN: dict[str, Callable[[Panel], Floats]] = {
    "size": _size,
    "momentum": lambda panel: _of_recent(
        panel, panel.returns, 12, lambda last: (1 + last[:-1]).prod(axis=0) - 1
    ),
    "reversal": lambda panel: panel.returns,
    "volatility": lambda panel: _of_recent(panel, panel.returns, 12, lambda last: last.std(axis=0, ddof=1)),
}


def signals_of(panel: Panel) -> list[str]:
    return list(dict.fromkeys([*panel.signals, *BUILT_IN, *panel.own_names]))


def signal_name(panel: Panel, name: str) -> str:
    """Return the signal that the user means. A column comes before a built-in signal of its name."""
    offered = signals_of(panel)
    if found := [name] if name in offered else among(offered, [name]):
        return found[0]
    if among(panel.unread, [name]):
        raise InputError(
            f"{name} was not read, as the file has many columns. Name it in `columns` of read_panel."
        )
    raise InputError(f"There is no signal {name}. Choose from {listing(offered, 30)}.")


def signal_values(panel: Panel, name: str, lag: int) -> Floats:
    if name in panel.signals:
        values = panel.signals[name]
    else:
        values = BUILT_IN[name](panel) if name in BUILT_IN else getattr(panel, panel.own_names[name])
    return _of_recent(panel, values, lag + 1, lambda last: last[0]) if lag else values
