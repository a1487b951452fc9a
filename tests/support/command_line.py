"""Runs the command line in this process."""

import json
import shlex

from typer.testing import CliRunner

from assess.cli import app


class Cli:
    """The first argument is split as a shell would. Later ones, such as paths, are passed whole."""

    def __init__(self, location):
        self.location = str(location)

    def __call__(self, command, *more, status=0):
        arguments = [*shlex.split(command), *map(str, more)]
        result = CliRunner().invoke(app, arguments, env={"ASSESS_DB": self.location}, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    def rows(self, command, *more, status=0):
        return json.loads(self(command, *more, "--format", "json", status=status).stdout)

    def refused(self, command, *more):
        return self(command, *more, status=1).stderr


def headline(rows, quantity, **wanted):
    """The one estimate row of a quantity with no label, or with the label, year or sex given."""
    wanted = {"quantity": quantity, "label": None, **wanted}
    (row,) = [row for row in rows if all(row[name] == value for name, value in wanted.items())]
    return row
