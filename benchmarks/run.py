"""Run the benchmarks: `python3 make.py bench [NAME ...]`.

With no names, everything runs. `sizes` measures each engine at a usual size and at ten times it.
"""

import argparse
import importlib
import os
import platform

ENGINES = ["systems", "runs", "lines_exact", "lines_simulated"]
STUDIES = ["lines_decomposed", "lines_coverage"]
WAITS = ["start", "stopping", "reading", "book", "live", "grading"]
NAMES = [*ENGINES, "networks", "release", *STUDIES, *WAITS, "sizes"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="name")
    names = parser.parse_args().names or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"unknown benchmark {unknown.pop()!r}; choose from {', '.join(NAMES)}")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for name in names:
        print(f"\n{name}", flush=True)
        if name == "sizes":
            for engine in ENGINES:
                importlib.import_module(engine).sizes()
        else:
            importlib.import_module(name).main()


if __name__ == "__main__":
    main()
