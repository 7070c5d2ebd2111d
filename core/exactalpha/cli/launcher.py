"""Start the app's server. Streamlit runs as a process of its own: the library never imports it."""

import os
import subprocess
import sys

from exactalpha.locations import APP_FOLDER


def launch(port: int | None, address: str | None, headless: bool) -> int:
    """Serve the app until interrupted, and return the exit status."""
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
        os.execv(sys.executable, command)
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 0
