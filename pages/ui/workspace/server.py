"""What one server keeps for all its users: the workspaces, and which of Streamlit's sessions show them.

A session is a tab's connection. It does not outlast a reload, so it holds a token and nothing else of value.
"""

import contextlib
import logging
import threading
import time
from typing import Any

from starlette.formparsers import MultiPartParser
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from exactalpha.face.datasets import FILE_BYTES
from pages.ui.workspace import memory
from pages.ui.workspace.limits import Limits
from pages.ui.workspace.store import Store

_SECONDS_BETWEEN_ROUNDS = 5.0
_SECONDS_BETWEEN_COLLECTIONS = 60.0  # a full one stalls every run for a moment
_SECONDS_TO_RECONNECT = 20.0  # after which a session is closed. Its tab gets another, with the same workspace


class Server:
    def __init__(self) -> None:
        self.store = Store(Limits.from_environment())
        self._tokens: dict[str, str] = {}  # by session
        self._connected: dict[str, float] = {}  # when each session was last seen to be

    def show(self, token: str) -> None:
        """Note that the present session shows this workspace."""
        self._connected[_session_id()] = time.monotonic()
        self._tokens[_session_id()] = token

    def open_tokens(self) -> set[str]:
        return {token for session, token in list(self._tokens.items()) if _is_connected(session)}

    def keep_house(self) -> None:
        collected, has_garbage = time.monotonic(), False
        while True:
            time.sleep(_SECONDS_BETWEEN_ROUNDS)
            try:
                has_garbage |= self._close_dead_sessions()
                has_garbage |= self.store.tidy(self.open_tokens())
                if has_garbage and time.monotonic() - collected > _SECONDS_BETWEEN_COLLECTIONS:
                    time.sleep(1)  # for the sessions to close, and cancelled jobs to end
                    memory.release()
                    collected, has_garbage = time.monotonic(), False
            except Exception:  # the limits must go on being applied
                logging.getLogger(__name__).exception("Tidying the workspaces failed")

    def _close_dead_sessions(self) -> bool:
        """Streamlit would keep each, and all that its widgets refer to, until some other one disconnects."""
        now, before = time.monotonic(), len(self._tokens)
        for session in list(self._tokens):
            if _is_connected(session):
                self._connected[session] = now
            elif now - self._connected[session] > _SECONDS_TO_RECONNECT:
                del self._tokens[session], self._connected[session]
                stopped: Any = runtime.get_instance().stopped  # a future, and so the way to the event loop
                stopped.get_loop().call_soon_threadsafe(_close_unless_back, session)
        return len(self._tokens) < before


def _session_id() -> str:
    context = get_script_run_ctx()
    assert context is not None
    return context.session_id


def _is_connected(session: str) -> bool:
    return not runtime.exists() or runtime.get_instance().is_active_session(session)


def _close_unless_back(session: str) -> None:
    if _is_connected(session):
        return
    app: Any = runtime.get_instance()
    # Streamlit's loop holds on to the last session that it served, even once closed, and so to the data that
    # its widgets refer to. There is no public way to empty it.
    with contextlib.suppress(AttributeError):
        closing = app._session_mgr.get_session_info(session).session
        app.close_session(session)
        closing.session_state._new_widget_state.widget_metadata.clear()
        closing._fragment_storage.clear()
    app.close_session(session)  # should those names have changed


def forget_upload(file: Any) -> None:
    """Streamlit keeps an upload's bytes as long as its session, even once the uploader is gone."""
    context: Any = get_script_run_ctx()
    # Only the manager that holds them in memory has this method; its protocol does not.
    if remove := getattr(context.uploaded_file_mgr, "remove_file", None):
        remove(context.session_id, file.file_id)


_servers: list[Server] = []
_lock = threading.Lock()


def server() -> Server:
    with _lock:
        if not _servers:
            # Starlette would write an upload of over 1 MB to a temporary file.
            MultiPartParser.spool_max_size = FILE_BYTES + 1
            _servers.append(Server())
            threading.Thread(target=_servers[0].keep_house, name="exactalpha limits", daemon=True).start()
        return _servers[0]
