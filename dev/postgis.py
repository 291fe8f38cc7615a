"""A throwaway PostGIS server on the loopback address, for the tests and the benchmark."""

from __future__ import annotations

import os
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path


def programs() -> Path | None:
    """The folder of a PostgreSQL that has PostGIS, as Debian lays it out."""
    controls = sorted(Path("/usr/share/postgresql").glob("*/extension/postgis.control"))
    return Path("/usr/lib/postgresql", controls[-1].parts[-3], "bin") if controls else None


@dataclass(frozen=True)
class Server:
    port: int

    def sql(self, statement: str, rows: str = "") -> None:
        """`rows` feeds a COPY."""
        address = ["-h", "127.0.0.1", "-p", str(self.port), "-U", "postgres"]
        command = [f"{programs()}/psql", "-qX", *address, "-c", statement]
        subprocess.run(command, input=rows, text=True, check=True, stdout=subprocess.DEVNULL)

    def source(self, table: str, subset: str = "") -> str:
        """For a QGIS layer. The table has the columns id and geom."""
        address = f"dbname='postgres' host=127.0.0.1 port={self.port} user='postgres'"
        return f'{address} sslmode=disable key=\'id\' table="public"."{table}" (geom) sql={subset}'


@contextmanager
def running() -> Iterator[Server]:
    user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
    with tempfile.TemporaryDirectory() as folder, socket.socket() as probe:
        if user:
            shutil.chown(folder, user)

        def run(program: str, *arguments: str) -> None:
            command = [f"{programs()}/{program}", "-D", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        run("initdb", "--auth=trust", "--username=postgres", "--encoding=UTF8", "--no-locale", "-N")
        probe.bind(("127.0.0.1", 0))
        server = Server(probe.getsockname()[1])
        probe.close()
        options = f"-h 127.0.0.1 -p {server.port} -k {folder} -F"
        run("pg_ctl", "start", "-o", options, "-l", f"{folder}/log")
        try:
            server.sql("CREATE EXTENSION postgis")
            yield server
        finally:
            run("pg_ctl", "stop", "-m", "immediate")
