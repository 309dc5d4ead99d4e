"""Runs a program that prints JSON, and takes its time and memory."""
import json
import os
import signal
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]
Word = str | float | Path


class Failure(Exception):
    """A measurement that could not be made, or a wrong answer."""


@dataclass
class Run:
    answers: list[Json]  # one for each line of output
    wall_ms: float
    peak_mb: float


def run(*command: Word, timeout_s: float) -> Run:
    # A child's peak memory starts from its parent's, so GNU time, which is small, stands between.
    words = ["/usr/bin/time", "--quiet", "--format", "\n%M", *map(str, command)]
    start = time.perf_counter()
    with subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          start_new_session=True) as process:
        try:
            output, errors = process.communicate(timeout=timeout_s)
        except subprocess.TimeoutExpired:
            raise Failure(f"still running after {timeout_s:g} s") from None
        finally:
            if process.returncode is None:
                os.killpg(process.pid, signal.SIGKILL)
    wall_ms = 1000 * (time.perf_counter() - start)
    *messages, peak_kb = errors.decode(errors="replace").splitlines()
    if process.returncode:
        raise Failure(f"exit status {process.returncode}: " + "\n".join(messages[-5:]).strip())
    return Run([json.loads(line) for line in output.splitlines()], wall_ms, int(peak_kb) / 1024)
