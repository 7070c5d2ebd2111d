"""Start the app's server on a free loopback port, for a test to use."""

import contextlib
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
STREAMLIT = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless", "true", "--server.port"]


@contextlib.contextmanager
def served(command, host="127.0.0.1", **options):
    """Run `command`, which must end in the flag for the port, and yield the app's address."""
    with socket.socket() as probe:
        probe.bind((host, 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryFile("w+") as log:
        server = subprocess.Popen(
            [*command, str(port)], stdout=log, stderr=log, stdin=subprocess.DEVNULL, **options
        )

        def output():
            log.seek(0)
            return log.read()

        try:
            deadline = time.monotonic() + 60
            while not is_listening(host, port):
                assert server.poll() is None and time.monotonic() < deadline, output()
                time.sleep(0.2)
            yield f"http://{host}:{port}"
        finally:
            server.terminate()
            server.wait(30)
        assert "Traceback" not in output(), output()
        assert "usage statistics" not in output()


def is_listening(host, port):
    with socket.socket() as probe:
        probe.settimeout(2)
        return probe.connect_ex((host, port)) == 0
