"""A PostGIS server of the tests' own, in a temporary folder and on a free port of this machine."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

PASSWORD = "Sesame42"


class Server:
    """A PostgreSQL cluster with one PostGIS database, "gis", and one user, "planner".

    Args:
        programs: The folder of initdb, pg_ctl and psql.
        folder: An empty folder for the data, the log and the socket.
    """

    def __init__(self, programs, folder):
        self._programs = programs
        self.folder = folder
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]

    def create(self):
        """Make the cluster and start it. A connection by TCP needs the password."""
        self._run("initdb", "-N", "-E", "UTF8", "--auth-local=trust", "--auth-host=md5", "data")
        self.start()
        self.sql(f"CREATE ROLE planner SUPERUSER LOGIN PASSWORD '{PASSWORD}'", "postgres")
        self.sql("CREATE DATABASE gis", "postgres")
        self.sql("CREATE EXTENSION postgis; CREATE EXTENSION postgis_raster")

    def start(self):
        options = f"-F -h 127.0.0.1 -p {self.port} -k {self.folder} -c jit=off"
        self._run("pg_ctl", "-D", "data", "-l", "log", "-o", options, "start")

    def stop(self):
        if (self.folder / "data" / "postmaster.pid").exists():
            self._run("pg_ctl", "-D", "data", "-m", "fast", "stop")

    @contextmanager
    def stopped(self):
        """Keep the server down for the length of a `with` block."""
        self.stop()
        try:
            yield
        finally:
            self.start()

    def sql(self, statements, database="gis"):
        """Run statements in psql, and return what they print, with no headers."""
        connection = ["-h", self.folder, "-p", self.port, "-d", database]
        return self._run("psql", "-XqAt", *connection, "-c", statements).strip()

    def address(self, table, column="geom", **changes):
        """The address of "table" or "schema.table", as QGIS spells it.

        `changes` replace or add options of the connection. One that is None is left out.
        """
        options = {
            "dbname": "gis",
            "host": "127.0.0.1",
            "port": self.port,
            "user": "planner",
            "password": f"'{PASSWORD}'",
            **changes,
        }
        words = [f"{key}={value}" for key, value in options.items() if value is not None]
        quoted_table = ".".join(f'"{part}"' for part in table.split("."))
        words.append(f"table={quoted_table}")
        words.append(f"({column})" if column else "")
        return " ".join(words)

    def _run(self, program, *arguments):
        """Run one of PostgreSQL's programs, and return what it prints."""
        user = "postgres" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
        command = [self._programs / program, *map(str, arguments)]
        process = subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, user=user
        )
        assert process.returncode == 0, process.stderr
        return process.stdout


@contextmanager
def running_server():
    """A started `Server`, which is deleted afterwards. Skips the test if there is no PostGIS."""
    extensions = sorted(Path("/usr/share/postgresql").glob("*/extension/postgis_raster.control"))
    if not extensions:
        pytest.skip("PostGIS is not installed; scripts/setup.sh installs it where apt has it")
    version = extensions[-1].parents[1].name
    programs = Path("/usr/lib/postgresql", version, "bin")
    with tempfile.TemporaryDirectory() as folder:
        if os.geteuid() == 0:
            shutil.chown(folder, "postgres")
        server = Server(programs, Path(folder))
        try:
            server.create()
            yield server
        finally:
            server.stop()
