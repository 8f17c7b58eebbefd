"""Fixtures for every test: the command as users run it, and the optional folder of real logs."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

CHECKOUT = Path(__file__).resolve().parent.parent


def run_command(*arguments: object, **options: Any) -> subprocess.CompletedProcess[Any]:
    """Runs `tricluster ARGUMENTS` and captures both streams as text.

    `options` go to `subprocess.run` (`input`, `cwd`, `stdout`, `text=False`...); `env` adds to the environment.
    """
    search_path = os.pathsep.join(filter(None, [str(CHECKOUT), os.environ.get("PYTHONPATH")]))
    environment = {**os.environ, "PYTHONPATH": search_path, **options.pop("env", {})}
    as_text = not isinstance(options.get("input"), bytes)
    defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": as_text, "timeout": 300}
    if "input" not in options:
        defaults["stdin"] = subprocess.DEVNULL
    command = [sys.executable, "-m", "tricluster_cli", *map(str, arguments)]
    return subprocess.run(command, env=environment, **{**defaults, **options})


@pytest.fixture(scope="session")
def run() -> Callable[..., subprocess.CompletedProcess[Any]]:
    return run_command


@pytest.fixture(scope="session")
def shared() -> Path:
    folder = CHECKOUT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the real logs in ../shared, beside the checkout")
    return folder


@pytest.fixture(scope="session")
def sample_data() -> Path:
    return CHECKOUT / "sample_data"
