"""Runs every `bench_*.py` module, or those named on the command line, and writes build/bench.json."""

import importlib
import json
import sys
from pathlib import Path

from benchmarks.measure import Comparison, Measurement, MissingDataError

REPORT = Path("build/bench.json")


def describe(result: Measurement) -> str:
    if isinstance(result, Comparison):
        times = f"{result.ours_s:.4g} s against {result.peer_s:.4g} s for {result.peer}"
        return f"{result.name:28}{result.ratio:9.2f} x    {times}. {result.note}"
    return f"{result.name:28}{result.value:9.3g} {result.unit:6}{result.note}"


def main(names: list[str]) -> None:
    known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    if unknown := set(names) - set(known):
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from {', '.join(known)}.")
    ratios = json.loads(REPORT.read_text()) if names and REPORT.exists() else {}
    REPORT.parent.mkdir(exist_ok=True)
    for name in names or known:
        try:
            for result in importlib.import_module(f"benchmarks.bench_{name}").measure():
                print(describe(result), flush=True)
                if isinstance(result, Comparison):
                    ratios[result.name] = round(result.ratio, 2)
                    REPORT.write_text(json.dumps(ratios, indent=2) + "\n")
        except MissingDataError as error:
            print(f"{name:28}skipped: {error}")


if __name__ == "__main__":
    main(sys.argv[1:])
