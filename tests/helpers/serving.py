"""Start the app's server on a free loopback port, for a test to use."""

import collections
import contextlib
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
STREAMLIT = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless", "true", "--server.port"]
_ports = collections.defaultdict(lambda: [0])


def free_port(host):
    """One that was used before, if it can be: the browser keeps compiled scripts by their address."""
    for port in _ports[host][::-1]:
        with socket.socket() as probe, contextlib.suppress(OSError):
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((host, port))
            if port == 0:
                _ports[host].append(port := probe.getsockname()[1])
            if not is_listening(host, port):
                return port
    raise OSError("no port is free")


@contextlib.contextmanager
def served(command, host="127.0.0.1", **options):
    """Run `command`, which must end in the flag for the port, and yield the app's address."""
    port = free_port(host)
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
                time.sleep(0.05)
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
