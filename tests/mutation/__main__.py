"""Change the source, one place at a time, and list the changes that no test notices.

All happens in a temporary copy of the checkout. It needs the extras `test` and `mutation`, and fork().
"""

import argparse
import compileall
import difflib
import multiprocessing
import os
import shutil
import sys
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import accumulate
from pathlib import Path

# Before NumPy is loaded: threads do not survive a fork.
os.environ.update(OPENBLAS_NUM_THREADS="1", MPLBACKEND="agg", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")

from tests.mutation import mutants, runs

ROOT = Path(__file__).parents[2]
FOLDERS = ["method", "fast", "numerics", "trial"]


def read_options():
    parser = argparse.ArgumentParser(prog="python -m tests.mutation", description=__doc__)
    add = parser.add_argument
    add("--sample", type=int, default=200, help="the number of mutants (200)")
    add("--all", action="store_true", help="run every mutant of the folders, not a sample")
    add("--seed", type=int, default=1, help="the same seed and source give the same mutants (1)")
    add("--folders", nargs="+", default=FOLDERS, help=f"the folders of gmtp to change ({' '.join(FOLDERS)})")
    add("--tests", nargs="+", default=["tests"], help="the files and folders of tests to use (tests)")
    add("--marks", default="not slow", help="as pytest's -m; '' takes the slow tests too (not slow)")
    add("--jobs", type=int, default=os.cpu_count(), help="the number of processes (one for each core)")
    add("--only", nargs="+", type=int, help="run only the mutants with these numbers")
    add("--slow", type=float, default=3, help="leave out tests that compute for more seconds than this (3)")
    add("--budget", type=float, default=10, help="the seconds of tests that one mutant gets (10)")
    options = parser.parse_args()
    for folder in options.folders:
        if not (ROOT / "gmtp" / folder).is_dir():
            parser.error(f"gmtp has no folder {folder!r}.")
    return options


def enter_copy(copy):
    for name in ("gmtp", "tests", "docs", "notebooks"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, copy)
    compileall.compile_dir(copy, quiet=1)
    sys.dont_write_bytecode = True
    os.chdir(copy)
    (copy / "scratch").mkdir()
    os.environ.update(PYTHONPATH=str(copy), PYTEST_DEBUG_TEMPROOT=str(copy / "scratch"))
    sys.path.insert(0, str(copy))
    sys.modules["tests"].__path__ = [str(copy / "tests")]


def side_by_side(function, jobs, *arguments):
    """As `map`, in several processes."""
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("fork")) as pool:
        yield from pool.map(function, *arguments)


def survey(paths, options):
    """The seconds of each usable test, and the tests of each line of each file."""
    seconds, tests_by_line, left_out = {}, {path: defaultdict(set) for path in paths}, set()
    for part in side_by_side(partial(survey_part, paths, options), options.jobs, range(options.jobs)):
        if part is None:
            sys.exit("The tests do not run on the unchanged source. Run pytest to see why.")
        part_seconds, part_lines, part_left_out = part
        seconds |= part_seconds
        left_out |= part_left_out
        for path, lines in part_lines.items():
            for line, tests in lines.items():
                tests_by_line[path][line] |= tests
    print(f"{len(seconds)} tests take {sum(seconds.values()):.0f} s. Left out as slow, skipped or failing:")
    print("".join(f"      {test}\n" for test in sorted(left_out)), flush=True)
    return seconds, tests_by_line


def survey_part(paths, options, part):
    plugin = runs.Survey(paths, options.slow, part, options.jobs)
    return runs.in_fork(partial(plugin.run, options.tests, options.marks), timeout=None)


def fate(mutant, tests, timeout):
    if not tests:
        return "not covered"
    passed = runs.in_fork(partial(runs.all_pass, mutant, tests), timeout)
    return {True: "survived", False: "killed", None: "hung or crashed"}[passed]


def show_change(mutant):
    before = mutant.path.read_text("utf-8").splitlines()
    for line in list(difflib.unified_diff(before, mutant.source().splitlines(), n=0))[3:]:
        print(f"      {line[0]} {line[1:].strip()}", flush=True)


def chosen_mutants(paths, options):
    """The mutants to run, by their numbers."""
    places = mutants.by_place(paths)
    if options.all:
        drawn = [mutant for place in places for mutant in place]
    else:
        drawn = mutants.sample(places, options.sample, options.seed)
    print(f"{len(drawn)} mutants from {len(places)} places. Running the tests unchanged.", flush=True)
    return {n: mutant for n, mutant in enumerate(drawn, 1) if not options.only or n in options.only}


def main(options, copy):
    start = time.monotonic()
    enter_copy(copy)
    paths = sorted(path for folder in options.folders for path in (copy / "gmtp" / folder).rglob("*.py"))
    chosen = chosen_mutants(paths, options)
    runs.warm_up()
    seconds, tests_by_line = survey(paths, options)

    selections, timeouts, labels = [], [], []
    for mutant in chosen.values():
        path = mutant.path.relative_to(copy)
        covering = runs.covering(mutant, path.parts[1], tests_by_line[mutant.path], seconds)
        totals = accumulate(seconds[test] for test in covering)
        tests = covering[: 1 + sum(total <= options.budget for total in totals)]
        files = {test.partition("::")[0] for test in tests}
        selections.append(tests)
        timeouts.append(3 + len(files) / 2 + 4 * sum(seconds[test] for test in tests))
        labels.append(f"{path}:{mutant.line} ({len(tests)} of {len(covering)} tests)")

    fates = Counter()
    outcomes = side_by_side(fate, options.jobs, chosen.values(), selections, timeouts)
    for (number, mutant), label, outcome in zip(chosen.items(), labels, outcomes, strict=True):
        fates[outcome] += 1
        print(f"{number:4}  {outcome}: {label}", flush=True)
        if outcome != "killed":
            show_change(mutant)
    counts = ", ".join(f"{count} {outcome}" for outcome, count in fates.most_common())
    print(f"{counts}, in {time.monotonic() - start:.0f} s.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(read_options(), Path(folder).resolve())
