"""What nodes need: throw-away servers on loopback, from Debian's packages."""

from __future__ import annotations

import shutil
import signal
import socket
import subprocess
import urllib.error
import urllib.request

from soak_parts.faults import eventually, require


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def is_healthy(metrics_port: int) -> bool:
    """Asks a node as a load balancer would."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with opener.open(f"http://127.0.0.1:{metrics_port}/health", timeout=1):
            return True
    except (urllib.error.URLError, OSError):
        return False


class Nats:
    def __init__(self) -> None:
        # Only root has /usr/sbin in PATH.
        program = shutil.which("nats-server") or shutil.which("/usr/sbin/nats-server")
        require(program, "the package nats-server is not installed")
        self.program, self.port = str(program), free_port()
        self.start()

    def start(self) -> None:
        self.process = subprocess.Popen(
            [self.program, "--addr", "127.0.0.1", "--port", str(self.port)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

        def complaint() -> str | None:
            with socket.socket() as probe:
                is_ready = probe.connect_ex(("127.0.0.1", self.port)) == 0
            return None if is_ready else "NATS does not start"

        eventually(complaint)

    def keys(self, node: str, lease: float) -> str:
        """The section [Cluster]."""
        return (
            f"[Cluster]\nNode = {node}\nNats = nats://127.0.0.1:{self.port}\n"
            f"Lease = {round(lease * 1000)}ms\n"
        )

    def pause(self) -> None:
        self.process.send_signal(signal.SIGSTOP)

    def resume(self) -> None:
        self.process.send_signal(signal.SIGCONT)

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
