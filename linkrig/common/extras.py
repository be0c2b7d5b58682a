"""What to tell a user who lacks a package that only some jobs need."""

from __future__ import annotations

import importlib.util
import sys

from linkrig.common.errors import InputError
from linkrig.common.terminal_text import command_line


def install_command(*packages: str) -> str:
    """For this very interpreter. It names the packages themselves, since linkrig is in no public index."""
    return command_line(sys.executable, "-m", "pip", "install", *packages)


def missing_package(purpose: str, *packages: str) -> InputError:
    return InputError(f"{purpose} needs {' and '.join(packages)}; run: {install_command(*packages)}")


def has_pybullet() -> bool:
    return importlib.util.find_spec("pybullet") is not None


BENCH_PLANT = "pybullet" if has_pybullet() else None
"""A bench's default plant. None is the compiled one."""


def require_pybullet() -> None:
    if not has_pybullet():
        raise missing_pybullet()


def missing_pybullet() -> InputError:
    """The fork installs the same module, so it is offered only where there is none to overwrite."""
    if has_pybullet():
        return InputError("PyBullet is installed but does not load; `python -c 'import pybullet'` shows why")
    if sys.platform == "linux":
        return InputError(f"this needs PyBullet; run: {install_command('pybullet')}")
    return InputError(
        "this needs PyBullet, which has no wheel for this system; for a third party's build of it, "
        f"run: {install_command('pybullet-arm64')}"
    )
