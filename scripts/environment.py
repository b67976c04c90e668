"""The virtual environment that demo.py and check.py share. It needs nothing but Python."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / ".venv"
SCRIPTS = FOLDER / ("Scripts" if os.name == "nt" else "bin")

_LEAST_PYTHON = (3, 11)


def prepare(extra: str = "") -> None:
    """Make the environment and install fieldkit in it, unless that is done. Only this needs the network."""
    if sys.version_info < _LEAST_PYTHON:
        sys.exit(f"fieldkit needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = FOLDER / f"installed-{extra or 'base'}"
    if any(path.exists() and path.read_text() == wanted for path in (stamp, FOLDER / "installed-dev")):
        return
    print(f"Setting up {FOLDER}. The first time takes a few minutes.", flush=True)
    try:
        venv.create(FOLDER, with_pip=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Could not make {FOLDER} ({error}). On Debian or Ubuntu, install python3-venv.")
    target = f".[{extra}]" if extra else "."
    if run("python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target):
        sys.exit("Could not install fieldkit's dependencies. The first set-up needs the network.")
    stamp.write_text(wanted)


def run(program: str, *arguments: str) -> int:
    """Run one of the environment's programs in the checkout, and return its exit status."""
    return subprocess.run([SCRIPTS / program, *arguments], cwd=ROOT, check=False).returncode


def run_quietly(program: str, *arguments: str) -> tuple[int, str]:
    """As ``run``, but return what it prints too."""
    command = [str(SCRIPTS / program), *arguments]
    done = subprocess.run(command, cwd=ROOT, check=False, capture_output=True, text=True, errors="replace")
    return done.returncode, done.stdout + done.stderr
