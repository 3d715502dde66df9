"""A node with the repository's games and rooms, in a folder of its own."""

from __future__ import annotations

import subprocess
from pathlib import Path

from soak_parts.faults import Fault, eventually

from .services import free_port, is_healthy

REPOSITORY = Path(__file__).resolve().parents[2]

CONFIGURATION = """\
[General]
ServerName = GGZ development cluster
Interface = 127.0.0.1
Port = {node.port}
{database}
{cluster}
[Directories]
ConfDir = {node.folder}
DataDir = {node.folder}/data
[Web]
Port = {node.web_port}
[Metrics]
Port = {node.metrics_port}
{further}
"""


class Node:
    def __init__(
        self, binaries: Path, folder: Path, database: str, cluster: str, further: str
    ) -> None:
        """It is given its lines under [General], its [Cluster] if it is to have one, and any further sections."""
        self.name, self.folder = folder.name, folder
        self.port, self.web_port, self.metrics_port = (free_port() for _ in range(3))
        self.file, self.log = folder / "ggzd.conf", folder / "log"
        folder.mkdir()
        (folder / "games").symlink_to(REPOSITORY / "dsc")
        (folder / "rooms").symlink_to(REPOSITORY / "rooms")
        self.file.write_text(
            CONFIGURATION.format(node=self, database=database, cluster=cluster, further=further)
        )
        self.command = [str(binaries / "ggzd"), "-F", "-f", str(self.file)]
        self.start()

    def start(self) -> None:
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def wait_until_serving(self) -> None:
        def complaint() -> str | None:
            if is_healthy(self.metrics_port):
                return None
            words = f"the node {self.name} does not serve:\n{self.log.read_text()}"
            if self.process.poll() is not None:
                raise Fault(words)
            return words

        eventually(complaint)

    def close(self) -> None:
        self.process.terminate()
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            # It may have been paused.
            self.process.kill()
            self.process.wait()
