"""Each bench_NAME.py has a `measures()` that yields these. Times count only as ratios within a run."""

import subprocess
import sys
import time
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Measure:
    name: str
    value: float
    unit: str = "×"
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    def __str__(self):
        target, met = "", ""
        if self.at_most is not None:
            target, met = f"≤ {self.at_most:g}", "yes" if self.value <= self.at_most else "NO"
        if self.at_least is not None:
            target, met = f"≥ {self.at_least:g}", "yes" if self.value >= self.at_least else "NO"
        shown = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        return f"| {self.name} | {shown} {self.unit} | {target} | {met} | {self.detail} |"


def seconds(work, repeats=3):
    """The best of a few runs."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def ratio(name, ours, theirs, **target):
    return Measure(name, ours / theirs, detail=f"{ours:.3g} s over {theirs:.3g} s", **target)


def drawing(normals):
    """The seconds that numpy takes to draw this many normals."""
    return seconds(lambda: np.random.default_rng(0).standard_normal(normals))


def peak_megabytes(code):
    """The peak memory of a new Python process that runs `code`. Linux only."""
    # getrusage would count the memory of the parent that started the process.
    report = "\nprint([s for s in open('/proc/self/status') if 'VmHWM' in s][0].split()[1])"
    run = subprocess.run([sys.executable, "-c", code + report], check=True, capture_output=True)
    return int(run.stdout.split()[-1]) / 1024
