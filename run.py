"""Run odeaudit or its tests from a checkout, with nothing installed but Python.

    python3 run.py audit --bundled --out reports-out
    python3 run.py test [PYTEST ARGUMENTS]

The project is installed into .venv on first use, and again when pyproject.toml changes.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
STAMP = VENV / "odeaudit.stamp"
OLDEST_PYTHON = (3, 11)


def program(name):
    return SCRIPTS / (name + ".exe" if os.name == "nt" else name)


def set_up(command, advice):
    """Run one step of the installation. It prints to stderr, since stdout may carry JSON."""
    if subprocess.call(command, stdout=sys.stderr) != 0:
        print(f"run.py: {advice}", file=sys.stderr)
        sys.exit(2)


def install():
    # An editable install records the checkout's path, so a moved checkout needs a new one.
    wanted = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if program("python").exists() and STAMP.exists() and STAMP.read_text() == wanted:
        return
    print(f"run.py: installing odeaudit and its dependencies into {VENV}", file=sys.stderr)
    if not (program("python").exists() and program("pip").exists()):
        set_up(
            [sys.executable, "-m", "venv", "--clear", VENV],
            "could not create .venv. On Debian and Ubuntu, the package python3-venv provides that.",
        )
    pip = [program("python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    set_up([*pip, "--editable", f"{ROOT}[dev]"], "the installation failed; pip's message stands above.")
    STAMP.write_text(wanted)


def main(arguments):
    if sys.version_info < OLDEST_PYTHON:
        print(f"run.py: Python 3.11 or later is needed, not {sys.version.split()[0]}.", file=sys.stderr)
        return 2
    install()
    if arguments[:1] == ["test"]:
        os.chdir(ROOT)
        command = [program("python"), "-m", "pytest", "-n", "auto", "--dist", "loadgroup", *arguments[1:]]
    else:
        command = [program("odeaudit"), *arguments]
    if os.name != "nt":  # on Windows, exec returns to the shell at once and loses the exit status
        os.execv(command[0], command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
