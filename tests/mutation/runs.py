"""Runs of pytest, each in a fork of a process that has imported the libraries but not gmtp."""

import contextlib
import gc
import importlib
import multiprocessing
import os
import resource
import signal
import time
from collections import Counter
from importlib.machinery import SourceFileLoader

import coverage
import pytest

LIBRARIES = [
    *("docx", "hypothesis.strategies", "matplotlib.pyplot", "nbclient", "networkx", "openpyxl", "pandas"),
    *("scipy.integrate", "scipy.optimize", "scipy.stats", "statsmodels.stats.multitest", "tabulate"),
]
OPTIONS = ["-q", "--assert=plain", "--tb=no", "-p", "no:cacheprovider"]
FAR = 10  # A test outside the mutant's own folder of tests waits as if it took so many times as long.
SLOW_WORDS = ("notebook", "dask", "cluster")
MEMORY = 8 * 2**30  # A mutant may ask for an array of any size.


def warm_up():
    for name in LIBRARIES:
        importlib.import_module(name)
    gc.freeze()  # Or each run of pytest would end with a search for garbage in all of them.


def in_fork(function, timeout):
    """What the function returns, or None if it takes too long or its process dies."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def work():
        os.setsid()
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), 1)
            os.dup2(nowhere.fileno(), 2)
        sender.send(function())

    process = multiprocessing.get_context("fork").Process(target=work)
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(timeout) else None
    except EOFError:
        return None
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.join()


class Survey:
    """A pytest plugin that finds the tests that pass quickly, and the lines that each runs.

    It takes one of several equal parts of the tests.
    """

    def __init__(self, paths, slow, part, parts):
        self.part, self.parts = part, parts
        self.paths = paths
        self.slow = slow
        self.coverage = coverage.Coverage(data_file=None, config_file=False, include=list(map(str, paths)))
        self.seconds = {}
        self.left_out = set()
        self.items = []
        self.contexts = []
        self.users = {}  # The tests that depend on each fixture that outlives one test.

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items):
        items[:] = [
            item
            for item in items[self.part :: self.parts]
            if "browser" not in item.fixturenames and not any(word in item.name for word in SLOW_WORDS)
        ]
        self.items = items

    @contextlib.contextmanager
    def context(self, name):
        self.contexts.append(name)
        self.coverage.switch_context(name)
        try:
            yield
        finally:
            self.contexts.pop()
            self.coverage.switch_context(self.contexts[-1] if self.contexts else "")

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, request):
        if request.scope == "function":
            return (yield)
        name = f"fixture {request.fixturename} of {request.node.nodeid}"
        self.users[name] = [
            item.nodeid
            for item in self.items
            if request.fixturename in item.fixturenames and request.node in item.listchain()
        ]
        with self.context(name):
            return (yield)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item):
        start = time.process_time()
        with self.context(item.nodeid):
            result = yield
        self.seconds[item.nodeid] = time.process_time() - start
        return result

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self):
        def give_up(*_):
            raise TooSlow

        signal.signal(signal.SIGPROF, give_up)
        signal.setitimer(signal.ITIMER_PROF, self.slow)
        try:
            return (yield)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)

    def pytest_runtest_logreport(self, report):
        if not report.passed:
            self.left_out.add(report.nodeid)

    def run(self, tests, marks):
        """The seconds of each usable test, the tests of each line of each file, and the tests left out."""
        self.coverage.start()
        status = pytest.main([*OPTIONS, "--ignore=tests/editor", "-m", marks, *tests], plugins=[self])
        self.coverage.stop()
        if status not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
            return None
        seconds = {test: taken for test, taken in self.seconds.items() if test not in self.left_out}
        return seconds, {path: self.tests_by_line(path) for path in self.paths}, self.left_out

    def tests_by_line(self, path):
        return {
            line: {test for name in contexts for test in self.users.get(name, [name])}
            for line, contexts in self.coverage.get_data().contexts_by_lineno(str(path)).items()
        }


class TooSlow(BaseException):
    """Ends a test. It is no Exception, so that neither the test nor Hypothesis catches it."""


def covering(mutant, folder, tests_by_line, seconds):
    """The tests that run the changed statement: quickest and nearest first, with their cases spread out."""
    reaching = {test for line in mutant.statement() for test in tests_by_line.get(line, ())}
    if "" in reaching:  # The statement runs on import, so any test that enters the file may depend on it.
        reaching = {test for tests in tests_by_line.values() for test in tests}
    cases = Counter()
    cost = {}
    for test in sorted(reaching & seconds.keys(), key=lambda test: (seconds[test], test)):
        function = test.partition("[")[0]
        cases[function] += 1
        cost[test] = seconds[test] * cases[function] * (1 if test.startswith(f"tests/{folder}/") else FAR)
    return sorted(cost, key=cost.get)


class Selection:
    """A pytest plugin that runs the given tests in the given order."""

    def __init__(self, tests):
        self.tests = tests

    def pytest_collection_modifyitems(self, items):
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[test] for test in self.tests if test in by_name]


def import_instead(mutant):
    """From now on, this process imports the mutant in place of its file, which stays as it is."""
    unchanged = SourceFileLoader.get_code

    def get_code(loader, name):
        if loader.path == str(mutant.path):
            return compile(mutant.source(), loader.path, "exec", dont_inherit=True)
        return unchanged(loader, name)

    SourceFileLoader.get_code = get_code


def all_pass(mutant, tests):
    """Whether the tests pass. The first few go ahead, since most mutants die before the rest is collected."""
    import_instead(mutant)
    for batch in filter(None, (tests[:8], tests[8:40], tests[40:])):
        files = sorted({test.partition("::")[0] for test in batch})
        if pytest.main([*OPTIONS, "-x", *files], plugins=[Selection(batch)]) != pytest.ExitCode.OK:
            return False
    return True
