"""What to tell a user who lacks a package that only some jobs need."""

from __future__ import annotations

import shlex
import subprocess
import sys

from linkrig.common.errors import InputError


def install_command(*packages: str) -> str:
    """For this very interpreter. It names the packages themselves, since linkrig is in no public index."""
    words = [sys.executable, "-m", "pip", "install", *packages]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def missing_package(purpose: str, *packages: str) -> InputError:
    return InputError(f"{purpose} needs {' and '.join(packages)}; run: {install_command(*packages)}")
