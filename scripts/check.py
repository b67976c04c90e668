"""Set up the environment and run every check. Arguments go to pytest."""

import sys
from concurrent.futures import ThreadPoolExecutor

import environment

CHECKS = {
    "ruff": ("python", "-m", "ruff", "check", "."),
    "formatting": ("python", "-m", "ruff", "format", "--check", "."),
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
MYPY = ("python", "-m", "mypy")

if __name__ == "__main__":
    environment.prepare("dev")
    failed = []
    # A first run of mypy takes a minute on one core, so it runs beside the others.
    with ThreadPoolExecutor() as pool:
        typing = pool.submit(environment.run_quietly, *MYPY)
        for name, command in CHECKS.items():
            print(f"\n== {name}", flush=True)
            if environment.run(*command):
                failed.append(name)
    status, output = typing.result()
    print(f"\n== mypy\n{output}", end="")
    if status:
        failed.append("mypy")
    print(f"\nFailed: {', '.join(failed)}." if failed else "\nAll checks passed.")
    sys.exit(1 if failed else 0)
