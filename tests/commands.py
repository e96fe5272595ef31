"""Runs `scorec` within the tests' own process, which spares the seconds that its imports take."""

import io
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from subprocess import CompletedProcess
from unittest.mock import patch

import pytest

from scorec.cli import main


def run_here(*arguments, cwd):
    """Gives what `subprocess.run` would. An error that the command does not catch fails the test."""
    line, out, err = ["scorec", *map(str, arguments)], io.StringIO(), io.StringIO()
    with (
        chdir(cwd),
        patch.object(sys, "argv", line),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as ended,
    ):
        main()
    return CompletedProcess(line, ended.value.code, out.getvalue(), err.getvalue())
