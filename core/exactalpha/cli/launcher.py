"""Start the app's server. Streamlit runs as a process of its own: the library never imports it."""

import importlib.util
import os
import subprocess
import sys

from exactalpha.errors import InputError
from exactalpha.locations import APP_FOLDER

SCHEDULER_VARIABLE = "EXACTALPHA_SCHEDULER"


def launch(port: int | None, address: str | None, headless: bool, scheduler: str | None = None) -> int:
    """Serve the app until interrupted, and return the exit status."""
    environment = dict(os.environ)
    if scheduler is not None:
        environment[SCHEDULER_VARIABLE] = _checked_scheduler(scheduler)
    # Streamlit reads .streamlit/config.toml beside app.py, which keeps it on loopback and silent. -P keeps
    # the user's folder off the import path.
    command = [sys.executable, "-P", str(APP_FOLDER / "pages/ui/serve.py"), "run", str(APP_FOLDER / "app.py")]
    if port is not None:
        command += ["--server.port", str(port)]
    if address:
        command += ["--server.address", address]
    if headless:
        command += ["--server.headless", "true"]
    if os.name == "posix":  # become the server, so that a signal to this process stops it
        os.execve(sys.executable, command, environment)
    try:
        return subprocess.call(command, env=environment)
    except KeyboardInterrupt:
        return 0


def _checked_scheduler(address: str) -> str:
    if not address.strip():
        raise InputError(
            "--scheduler is blank. Give an address such as tcp://127.0.0.1:8786, or leave it out to simulate "
            "on this machine."
        )
    if importlib.util.find_spec("distributed") is None:
        raise InputError(
            '--scheduler needs Dask. Install exactalpha with its dask extra: pip install ".[dask]".'
        )
    return address.strip()
