"""Print every speed and memory target: python -m tests.benchmarks [NAME]..."""

import importlib
import sys
from pathlib import Path

names = sys.argv[1:] or sorted(path.stem[6:] for path in Path(__file__).parent.glob("bench_*.py"))
print("| Measure | Result | Target | Met | Detail |\n|---|---|---|---|---|")
for name in names:
    for measure in importlib.import_module(f"tests.benchmarks.bench_{name}").measures():
        print(measure, flush=True)
