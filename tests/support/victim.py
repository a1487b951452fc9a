"""Does one piece of work in a process that is killed, or whose files cannot grow, at a chosen point.

Run as a program, it takes orders on standard input and forks for each, so that the imports are paid for once.
"""

import gc
import itertools
import json
import os
import signal
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

FINISHED, REFUSED, CRASHED, KILLED = "finished", "refused", "crashed", "killed"
_ENDS = {0: FINISHED, 3: REFUSED, 4: CRASHED}


class Victim:
    def __init__(self):
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.process = subprocess.Popen([sys.executable, __file__], env=environment, **pipes)

    def __call__(self, work, location, **order):
        """`kill_at` counts the moments before each write and around each commit. `room` limits every file's bytes."""
        print(json.dumps({"work": work, "location": location, **order}, default=str), file=self.process.stdin)
        self.process.stdin.flush()
        return self.process.stdout.readline().strip()

    def close(self):
        self.process.communicate()


def is_write(statement):
    return statement.split()[0].upper() in ("INSERT", "UPDATE", "DELETE", "CREATE", "ALTER", "DROP")


def _arm(kill_at):
    import sqlalchemy as sa

    moments = itertools.count()

    def moment():
        if next(moments) == kill_at:
            os.kill(os.getpid(), signal.SIGKILL)

    @sa.event.listens_for(sa.Engine, "before_cursor_execute")
    def before_write(_connection, _cursor, statement, *_rest):
        if is_write(statement):
            moment()

    commit = sa.Connection.commit

    def around_commit(connection):
        moment()
        commit(connection)
        moment()

    sa.Connection.commit = around_commit


def _work(work, location, kill_at=None, room=None, files=(), backup=None):
    import resource

    import assess

    if room:
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    _arm(kill_at)
    if work == "upgrade":
        assess.upgrade(location, backup=backup)
        return
    with assess.open(location) as db:
        if work == "load":
            db.load("lengths", *files, stock="cod", replace=True)
        elif work == "run":
            db.run("beverton-holt-z", "cod", name="total", by="year", settings={"lc": 20})
        elif work == "backup":
            db.backup(output=backup)


def _warm_up():
    """Does the work once, so that no fork pays for what is imported on first use."""
    import psycopg  # noqa: F401
    import sqlalchemy.dialects.postgresql.psycopg  # noqa: F401
    from small_stock import loaded

    import assess

    def write(name, text):
        Path(folder, name).write_text(text)
        return Path(folder, name)

    with tempfile.TemporaryDirectory() as folder, assess.open(Path(folder, "warm.db")) as db:
        loaded(db, write)
        db.run("beverton-holt-z", "cod", by="year", settings={"lc": 20})


def _serve():
    import assess

    _warm_up()
    gc.freeze()
    for line in sys.stdin:
        if (child := os.fork()) == 0:
            try:
                _work(**json.loads(line))
                os._exit(0)
            except assess.AssessError:
                os._exit(3)
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(4)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        print(KILLED if code == -signal.SIGKILL else _ENDS.get(code, code), flush=True)


if __name__ == "__main__":
    _serve()
