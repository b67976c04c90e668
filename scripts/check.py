"""Set up the environment and run every check. Arguments go to pytest."""

import sys

import environment

CHECKS = {
    "ruff": ("python", "-m", "ruff", "check", "."),
    "formatting": ("python", "-m", "ruff", "format", "--check", "."),
    "mypy": ("python", "-m", "mypy"),
    "import rules": ("lint-imports",),
    "pytest": (
        "python",
        "-m",
        "pytest",
        "--numprocesses=auto",
        "--maxprocesses=4",
        "--dist=worksteal",
        *sys.argv[1:],
    ),
}

if __name__ == "__main__":
    environment.prepare("dev")
    failed = []
    for name, command in CHECKS.items():
        print(f"\n== {name}", flush=True)
        if environment.run(*command):
            failed.append(name)
    print(f"\nFailed: {', '.join(failed)}." if failed else "\nAll checks passed.")
    sys.exit(1 if failed else 0)
