"""The workspaces in the server's memory, each under a token that only its user's browser knows."""

import secrets
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from exactalpha import InputError
from pages.ui.workspace.limits import GIGABYTE, Limits
from pages.ui.workspace.memory import footprint
from pages.ui.workspace.state import Workspace

_REASONS_KEPT = 10_000
# Python cannot hand back the memory of millions of cells once other objects have settled among them.
_SECONDS_UNTIL_PACKED = 30
_UNKNOWN = "the server was restarted"
_CROWDED = "the server needed the room, and no tab had them open"


@dataclass
class Kept:
    workspace: Workspace
    used: float  # when its user last did something, or its job last worked
    left: float | None = None  # since when no tab has shown it
    size: int = 0
    measured: object = None  # its state when `size` was taken
    is_packed: bool = False
    browser: object = field(default_factory=object)  # shared by the workspaces of one browser

    @property
    def state(self) -> object:
        return self.workspace.revision, self.is_packed


class Store:
    def __init__(self, limits: Limits, clock: Callable[[], float] = time.monotonic) -> None:
        self.limits, self._clock = limits, clock
        self._kept: dict[str, Kept] = {}
        self._reasons: dict[str, str] = {}  # why each of the latest was dropped
        self._lock = threading.RLock()

    def create(self) -> str:
        """The token of a new workspace."""
        with self._lock:
            while len(self._kept) >= self.limits.workspaces:
                if not self._drop_least_missed():
                    raise InputError(
                        f"The app is open in {len(self._kept):,} tabs, which is its limit. Close one, and "
                        "reload this page."
                    )
            token = secrets.token_urlsafe(32)
            self._kept[token] = Kept(Workspace(), self._clock())
            return token

    def find(self, token: str) -> Workspace | None:
        kept = self._kept.get(token)
        return kept.workspace if kept else None

    def use(self, token: str) -> Workspace | None:
        """Find a workspace for a tab that is about to show it."""
        with self._lock:
            if (kept := self._kept.get(token)) is None:
                return None
            kept.used, kept.left, kept.is_packed = self._clock(), None, False
            kept.workspace.pause(False)
            return kept.workspace

    def relate(self, tokens: Iterable[str]) -> None:
        """Note that one browser has shown all these tokens."""
        with self._lock:
            browsers = [self._kept[token].browser for token in tokens if token in self._kept]
            for kept in self._kept.values():
                if kept.browser in browsers:
                    kept.browser = browsers[0]

    def relatives(self, token: str) -> list[str]:
        """Return the tokens of the same browser's other workspaces, the one used last first."""
        with self._lock:
            own = self._kept.get(token)
            others = [
                t for t, kept in self._kept.items() if own and kept.browser is own.browser and t != token
            ]
            return sorted(others, key=lambda other: -self._kept[other].used)

    def why_gone(self, token: str) -> str:
        return self._reasons.get(token, _UNKNOWN)

    def drop(self, token: str, reason: str) -> None:
        with self._lock:
            if (kept := self._kept.pop(token, None)) is None:
                return
            kept.workspace.cancel()
            self._reasons[token] = reason
            if len(self._reasons) > _REASONS_KEPT:
                del self._reasons[next(iter(self._reasons))]

    def tidy(self, open_tokens: set[str]) -> bool:
        """Apply the limits, given the workspaces that some tab shows. Whether memory may have been freed."""
        self._pack_resting()
        has_changed = self._measure()
        with self._lock:
            now, before = self._clock(), len(self._kept)
            for token, kept in list(self._kept.items()):
                if token in open_tokens:
                    kept.left = None
                elif kept.left is None:
                    kept.left = now
                is_abandoned = kept.left is not None and now - kept.left >= 60 * self.limits.grace_minutes
                kept.workspace.pause(is_abandoned)
                if kept.workspace.is_working and not is_abandoned:
                    kept.used = now
                if now - kept.used >= 3600 * self.limits.idle_hours:
                    self.drop(token, f"they were not used for {self.limits.idle_hours:g} hours")
            self._fit(0)
            return has_changed or len(self._kept) < before

    def make_room(self, size: int) -> None:
        """Before an upload of so many bytes, or a run. Nothing is ever taken from an open tab."""
        self._measure()
        with self._lock:
            in_open_tabs = sum(kept.size for kept in self._kept.values() if kept.left is None)
            if in_open_tabs + size > self.limits.memory_gb * GIGABYTE:
                raise InputError(
                    f"The open tabs would hold more than the app's {self.limits.memory_gb:g} GB of data and "
                    "results. Close a tab, remove a file or start afresh; or start the app with a larger "
                    "EXACTALPHA_MEMORY_GB."
                )
            self._fit(size)

    @property
    def size(self) -> int:
        return sum(kept.size for kept in list(self._kept.values()))

    def _pack_resting(self) -> None:
        for kept in list(self._kept.values()):
            if not kept.is_packed and self._clock() - kept.used >= _SECONDS_UNTIL_PACKED:
                kept.is_packed = True
                kept.workspace.inputs.pack()

    def _measure(self) -> bool:
        changed = [kept for kept in list(self._kept.values()) if kept.measured != kept.state]
        for kept in changed:
            kept.measured, kept.size = kept.state, footprint(kept.workspace)
        return bool(changed)

    def _fit(self, more: int) -> None:
        while self.size + more > self.limits.memory_gb * GIGABYTE and self._drop_least_missed():
            pass

    def _drop_least_missed(self) -> bool:
        """Drop a workspace that no tab shows: one with nothing of its user's, or else the longest unused."""
        closed = {token: kept for token, kept in self._kept.items() if kept.left is not None}
        if closed:
            self.drop(min(closed, key=lambda t: (closed[t].workspace.has_work, closed[t].used)), _CROWDED)
        return bool(closed)
