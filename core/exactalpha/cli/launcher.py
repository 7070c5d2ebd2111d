"""Start the app's server. Streamlit runs as a process of its own: the library never imports it."""

import importlib.util
import ipaddress
import os
import subprocess
import sys

from exactalpha.data.locations import APP_FOLDER
from exactalpha.errors import InputError

SCHEDULER_VARIABLE = "EXACTALPHA_SCHEDULER"
_HOSTS_VARIABLE = "STREAMLIT_SERVER_ALLOWED_HOSTS"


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
    interface = address or environment.get("STREAMLIT_SERVER_ADDRESS")
    if interface and _HOSTS_VARIABLE not in environment:
        for host in _allowed_hosts(interface):
            command += ["--server.allowedHosts", host]
    if headless:
        command += ["--server.headless", "true"]
    if os.name == "posix":  # become the server, so that a signal to this process stops it
        os.execve(sys.executable, command, environment)
    try:
        return subprocess.call(command, env=environment)
    except KeyboardInterrupt:
        return 0


def _allowed_hosts(interface: str) -> list[str]:
    """Return the names by which browsers may ask for the app. On a network they are not known."""
    try:
        is_loopback = ipaddress.ip_address(interface).is_loopback
    except ValueError:
        is_loopback = interface == "localhost"
    return [interface, "127.0.0.1", "localhost", "*.localhost", "::1"] if is_loopback else ["*"]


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
