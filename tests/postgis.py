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
    def __init__(self, programs, folder):
        self._programs, self.folder = programs, folder
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]

    def create(self):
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
        self.stop()
        try:
            yield
        finally:
            self.start()

    def sql(self, statements, database="gis"):
        """What the statements print."""
        place = "-h", self.folder, "-p", self.port, "-d", database
        return self._run("psql", "-XqAt", *place, "-c", statements).strip()

    def address(self, table, column="geom", **changes):
        """A table as QGIS names it. An option that is None is left out."""
        usual = {"dbname": "gis", "host": "127.0.0.1", "port": self.port, "user": "planner"}
        options = {**usual, "password": f"'{PASSWORD}'", **changes}
        words = [f"{key}={value}" for key, value in options.items() if value is not None]
        quoted = ".".join(f'"{part}"' for part in table.split("."))
        return " ".join([*words, f"table={quoted}", f"({column})" if column else ""])

    def _run(self, program, *arguments):
        # PostgreSQL refuses to run as root.
        user = {"user": "postgres"} if os.geteuid() == 0 else {}
        command = [self._programs / program, *map(str, arguments)]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, **user)
        assert done.returncode == 0, done.stderr
        return done.stdout


@contextmanager
def running():
    extensions = sorted(Path("/usr/share/postgresql").glob("*/extension/postgis_raster.control"))
    if not extensions:
        pytest.skip("PostGIS is not installed; scripts/setup.sh installs it where apt has it")
    programs = Path("/usr/lib/postgresql", extensions[-1].parts[-3], "bin")
    with tempfile.TemporaryDirectory() as folder:
        if os.geteuid() == 0:
            shutil.chown(folder, "postgres")
        server = Server(programs, Path(folder))
        try:
            server.create()
            yield server
        finally:
            server.stop()
