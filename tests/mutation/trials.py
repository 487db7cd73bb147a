"""Runs tests against one mutant at a time, each in a forked process."""

import gc
import os
import pickle
import shutil
import signal
import sys
import tempfile
import traceback
from contextlib import contextmanager, suppress
from pathlib import Path
from types import CodeType, FunctionType

import pytest
from _pytest.runner import runtestprotocol

_WALL_LIMIT_S = 120  # for a test that hangs without using the processor


def forked(function, *arguments):
    """Call `function(send, *arguments)` in a child, and return the last thing that it sent, even if it was killed."""
    with tempfile.NamedTemporaryFile() as file:
        sys.stdout.flush()
        if not (child := os.fork()):
            try:
                os.setpgid(0, 0)
                function(lambda value: Path(file.name).write_bytes(pickle.dumps(value)), *arguments)
            except BaseException:
                traceback.print_exc()
            finally:
                sys.stdout.flush()
                os._exit(0)
        try:
            os.waitpid(child, 0)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child, signal.SIGKILL)  # the workers that it left behind
        return pickle.load(file)


def run_pytest(root, files, plugin, *options):
    os.chdir(root)
    sys.path.insert(0, str(root))
    os.environ["PYTHONPATH"] = str(root)
    del sys.modules["tests"]  # so that the copy's helpers are imported
    with tempfile.TemporaryDirectory() as folder:
        pytest.main([*files, "-q", "--tb=no", f"--basetemp={folder}/tests", *options], [plugin])


def warm_up():
    """Load what the first simulation would, so that no test is charged for it."""
    import simwarehouse

    hindered = {"fleet.acceleration_mps2": 1, "fleet.turn_s": 1, "faults.random_blocks.every": 100}
    for traffic in ("free", "lanes", "physical"):
        for changes in ({}, hindered, {"dispatch.mode": "tours"}):
            settings = {"duration": "20min", "traffic.model": traffic, **changes}
            simwarehouse.run(simwarehouse.load_scenario("demo", settings))


def with_tests(root, tests, function):
    """Collect the tests' files, and call `function` with the items by name. It is not called if that fails."""

    class Plugin:
        def pytest_runtestloop(self, session):
            if not session.testsfailed:
                function({item.nodeid: item for item in session.items})
            return True

    files = sorted({test.partition("::")[0] for test in tests})
    run_pytest(root, files, Plugin(), "--no-summary", "--no-header", "-qq", "--capture=sys", "-pno:faulthandler")


def first_failure(send, items, tests, spare_s=10):
    """Sends the test that fails or hangs, or None. `tests` maps each name to the seconds that it should take."""
    chosen = [items[test] for test in tests if test in items]
    for item, following in zip(chosen, [*chosen[1:], None], strict=False):
        send(item.nodeid)
        signal.setitimer(signal.ITIMER_PROF, spare_s + 4 * tests[item.nodeid])
        signal.alarm(_WALL_LIMIT_S)
        if any(report.failed for report in runtestprotocol(item, log=False, nextitem=following)):
            return
    send(None)


@contextmanager
def on_disk(root, mutant, recompile=False):
    """For new processes. The file's time and the caches are put back too, or numba would compile it again."""
    path = root / mutant.file
    cache = path.with_name("__pycache__")
    cache.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        kept = shutil.copy2(path, folder)
        kept_cache = shutil.copytree(cache, Path(folder, "cache"))
        path.write_text(mutant.source)
        for index in cache.glob("*.nbi") if recompile else ():  # a caller in another file keeps the old code inside it
            index.unlink()
        try:
            yield
        finally:
            shutil.copy2(kept, path)
            shutil.rmtree(cache)
            shutil.copytree(kept_cache, cache)


def loaded_functions(root):
    gc.unfreeze()  # frozen objects are not listed
    functions = (each for each in gc.get_objects() if type(each) is FunctionType)
    return [each for each in functions if each.__code__.co_filename.startswith(str(root))]


def patch(functions, root, mutant):
    """Give the functions that are already loaded the mutant's code."""
    path = str(root / mutant.file)

    def walk(code):
        yield (code.co_qualname, code.co_firstlineno), code
        for inner in code.co_consts:
            if isinstance(inner, CodeType):
                yield from walk(inner)

    codes = dict(walk(compile(mutant.source, path, "exec")))
    for function in functions:
        code = function.__code__
        if code.co_filename == path and code.co_name != "<lambda>":
            function.__code__ = codes.get((code.co_qualname, code.co_firstlineno), code)  # numba makes some of its own
