"""Start the app's server on a free loopback port, for a test to use."""

import contextlib
import socket
import subprocess
import tempfile
import time


@contextlib.contextmanager
def served(command, **options):
    """Run `command`, which must end in the flag for the port, and yield the app's address."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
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
            while not is_listening("127.0.0.1", port):
                assert server.poll() is None and time.monotonic() < deadline, output()
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()
            server.wait(30)
        assert "Traceback" not in output(), output()
        assert "usage statistics" not in output()


def is_listening(host, port):
    with socket.socket() as probe:
        probe.settimeout(2)
        return probe.connect_ex((host, port)) == 0
