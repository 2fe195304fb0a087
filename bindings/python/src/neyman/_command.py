"""Finds the `neyman` command and runs it, turning what it says into Python's warnings and errors."""

import functools
import inspect
import os
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

LEAST_NODE = (20, 19)
GET_NODE = 'Get Node 20.19 or later from https://nodejs.org, or with "conda install -c conda-forge nodejs".'
GET_COMMAND = (
    'Run "npm ci" and "npm link" in a clone of neyman-scott, or set the variable NEYMAN to the path of its dist/cli.js.'
)
BAD_INPUT_STATUS = 2
SECONDS_TO_SAVE = 30


class NeymanError(RuntimeError):
    """The command could not be run, or it failed."""


class InputError(NeymanError, ValueError):
    """The data or the settings were refused."""


class NeymanWarning(UserWarning):
    """Something about a fit may be wrong."""


@functools.cache
def _check_version(node: str) -> None:
    version = subprocess.run([node, "--version"], capture_output=True, text=True, check=False).stdout.strip()
    if tuple(int(part) for part in re.findall(r"\d+", version)[:2]) < LEAST_NODE:
        raise NeymanError(f"{node} is Node {version}, which is too old. {GET_NODE}")


def _find_script() -> Path | None:
    if named := os.environ.get("NEYMAN"):
        path = Path(named).expanduser()
        if not path.is_file():
            raise NeymanError(f"The variable NEYMAN is {named}, which is no file. {GET_COMMAND}")
        return path.resolve()
    if found := shutil.which("neyman"):
        # On Windows npm installs a batch file, which would garble the quotes in our arguments.
        behind = Path(found).parent / "node_modules" / "neyman-scott" / "dist" / "cli.js"
        return behind if behind.is_file() else Path(found).resolve()
    return None


def find_command() -> tuple[str, ...]:
    """The words that start the command."""
    script = _find_script()
    if script and script.suffix != ".js":
        return (str(script),)
    node = shutil.which("node")
    if not node:
        raise NeymanError(f"Node was not found on the PATH. {GET_NODE}" + ("" if script else f" {GET_COMMAND}"))
    _check_version(node)
    if not script:
        raise NeymanError(f"The neyman command was not found. {GET_COMMAND}")
    return (node, str(script))


def _warn(text: str) -> None:
    """Blames the first caller outside this package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(text, NeymanWarning, stacklevel=level)


class _Transcript:
    """Sorts the lines of standard error. Notes and progress are shown as they come."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.error: list[str] = []
        self.last_note = ""

    def hear(self, line: str) -> None:
        start = re.match(r"(neyman|error): ", line)
        if self.error:
            if not line.startswith("Add --help"):
                self.error.append(line)
        elif start:
            self.error.append(line[start.end() :])
        elif line.startswith("Warning: "):
            self.warnings.append(line.removeprefix("Warning: "))
        else:
            self.last_note = line
            print(line, file=sys.stderr, flush=True)


def _stop(process: subprocess.Popen[str]) -> None:
    """Lets the command save its chains, unless it is slow to or the user interrupts again."""
    try:
        process.terminate()
        process.communicate(timeout=SECONDS_TO_SAVE)
    except subprocess.TimeoutExpired:
        pass
    finally:
        process.kill()
        process.wait()


def run(words: Sequence[str], source: Path | None = None) -> str:
    """Runs the command to its end and returns its standard output. `source` is its standard input."""
    transcript = _Transcript()
    with ExitStack() as stack:
        output = stack.enter_context(tempfile.TemporaryFile())
        process = stack.enter_context(
            subprocess.Popen(
                [*find_command(), *words],
                stdin=stack.enter_context(source.open("rb")) if source else subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
            )
        )
        try:
            for line in process.stderr or ():
                transcript.hear(line.rstrip("\n"))
            status = process.wait()
        except BaseException:
            _stop(process)
            raise
        output.seek(0)
        printed = output.read().decode()
    for text in transcript.warnings:
        _warn(text)
    if status != 0:
        message = "\n".join(transcript.error) or f"neyman ended with status {status}. {transcript.last_note}"
        raise (InputError if status == BAD_INPUT_STATUS else NeymanError)(message.strip())
    return printed
