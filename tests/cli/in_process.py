"""The command without the two seconds that a new process takes to import the solver."""

import json

from typer.testing import CliRunner

from linkrig.cli.main import app


def printed(*arguments):
    """What a run prints. It must exit with 0; an `InputError` is raised as it is."""
    result = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def answered(*arguments):
    return json.loads(printed(*arguments, "--json"))
