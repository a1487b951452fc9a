"""A server from the system's PostgreSQL programs that lasts as long as the tests."""

import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa

# Debian and the Windows installer keep the server's programs off the PATH.
INSTALLATIONS = (("/usr/lib/postgresql", "*/bin"), (os.environ.get("PROGRAMFILES", ""), "PostgreSQL/*/bin"))
# Most real servers sort text by a language's rules, unlike SQLite.
LOCALE = ("--encoding=UTF8", "--locale=C", "--locale-provider=icu", "--icu-locale=en")


class Server:
    def __init__(self, url):
        self.url = url
        self.engine = sa.create_engine(url, isolation_level="AUTOCOMMIT")
        self.numbers = itertools.count()

    def new_database(self, template="template1"):
        name = f"test_{next(self.numbers)}"
        with self.engine.connect() as connection:
            connection.exec_driver_sql(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self.url.set(drivername="postgresql", database=name).render_as_string(hide_password=False)


def find_pg_ctl():
    folders = [folder for root, pattern in INSTALLATIONS for folder in sorted(Path(root).glob(pattern), reverse=True)]
    return next(filter(None, (shutil.which("pg_ctl", path=folder) for folder in (None, *folders))), None)


def address(folder):
    """Settings, and the URL that reaches them. It asks for no password, so it listens in a private folder if it can."""
    url = sa.URL.create("postgresql+psycopg", "postgres", database="postgres")
    if os.name != "nt":
        return {"listen_addresses": "", "unix_socket_directories": folder}, url.set(query={"host": folder})
    with socket.create_server(("127.0.0.1", 0)) as free:
        host, port = free.getsockname()
    return {"listen_addresses": host, "port": port}, url.set(host=host, port=port)


@contextmanager
def throwaway_server(*, durable=False):
    if not (pg_ctl := find_pg_ctl()):
        raise FileNotFoundError("PostgreSQL's pg_ctl is not installed.")
    # The server refuses to run as root.
    owner = {"user": "nobody"} if hasattr(os, "geteuid") and os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory(prefix="assess-pg-") as folder:
        data = Path(folder, "data")

        def control(*arguments):
            command = [pg_ctl, "--silent", "--pgdata", data, *arguments]
            subprocess.run(command, check=True, cwd=folder, stdin=subprocess.DEVNULL, **owner)

        if owner:
            shutil.chown(folder, **owner)
        control("init", "-o", " ".join(("--username=postgres", "--auth=trust", "--no-sync", *LOCALE)))
        settings, url = address(folder)
        with (data / "postgresql.conf").open("a", encoding="utf-8") as file:
            file.writelines(f"{name} = '{value}'\n" for name, value in (settings | {"fsync": durable}).items())
        control("start", "--log", data / "server.log")
        server = Server(url)
        try:
            yield server
        finally:
            server.engine.dispose()
            control("stop", "--mode=immediate")
