"""Finds which tests reach which lines.

Each run of statements in a copy of the source first sets a byte in a shared file. Unlike tracing, that hardly slows a
simulation, and it sees into worker processes.
"""

import ast
import mmap
import os
import signal
import time
from collections import defaultdict

import numpy as np
import pytest

_MODULE = """import mmap, pathlib
with pathlib.Path(__file__).with_name("hits").open("r+b") as file:
    _hits = memoryview(mmap.mmap(file.fileno(), 0))
"""


def add_probes(root, files):
    """Rewrites the files. Returns for each the probe of each line, but for lines that run on import or in numba."""
    probes, count = {}, 0

    def visit(node, lines, in_function):
        nonlocal count
        if isinstance(node, ast.FunctionDef):
            if any(ast.unparse(each) in ("compiled", "compiled_part") for each in node.decorator_list):
                return
            in_function = True
        for field in ("body", "orelse", "finalbody", "handlers", "cases"):
            block, is_new_run = [], True
            for statement in getattr(node, field, ()):
                is_text = isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
                if in_function and isinstance(statement, ast.stmt) and not is_text:
                    if is_new_run:
                        probe, count = count, count + 1
                        block += ast.parse(f"_hits[{probe}] = 1").body
                    lines |= dict.fromkeys(range(statement.lineno, statement.end_lineno + 1), probe)
                    is_new_run = hasattr(statement, "body")
                visit(statement, lines, in_function)
                block.append(statement)
            if block:
                setattr(node, field, block)

    for file in files:
        tree, probes[file] = ast.parse((root / file).read_text()), {}
        visit(tree, probes[file], False)
        if probes[file]:
            stat = (root / file).stat()
            (root / file).write_text(f"{ast.unparse(_with_import(tree))}\n")
            os.utime(root / file, ns=(stat.st_atime_ns, stat.st_mtime_ns))  # so that numba's cache can be kept
    (root / "_probes.py").write_text(_MODULE)
    (root / "hits").write_bytes(bytes(count))
    return probes


def _with_import(tree):
    is_first = [ast.unparse(each).startswith(("'", '"', "from __future__")) for each in tree.body]
    tree.body.insert(is_first.index(False), ast.parse("from _probes import _hits").body[0])
    return tree


class Recorder:
    """A pytest plugin. For each test that passes within the limit, it keeps the seconds and the probes reached."""

    def __init__(self, root, limit_s):
        with (root / "hits").open("r+b") as file:
            self._hits = np.frombuffer(mmap.mmap(file.fileno(), 0), np.uint8)
        self._limit_s, self._failed = limit_s, set()
        self._by_fixtures = defaultdict(set)
        self.tests = {}

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item):
        self._hits[:], started_s, wall_s = 0, time.process_time(), time.monotonic()
        signal.signal(signal.SIGPROF, lambda *_: pytest.skip("too slow to run for each mutant"))
        signal.setitimer(signal.ITIMER_PROF, self._limit_s)
        outcome = yield
        signal.setitimer(signal.ITIMER_PROF, 0)
        if item.nodeid not in self._failed:
            reached = self._reached() | self._by_fixtures[item.location[0]]
            # Worker processes show only on the wall clock, which a busy machine inflates.
            seconds = max(time.process_time() - started_s, (time.monotonic() - wall_s) / 3)
            self.tests[item.nodeid] = (seconds, reached)
        return outcome

    def pytest_runtest_logreport(self, report):
        if report.when == "setup":  # a fixture may be made once for all the tests of a file
            self._by_fixtures[report.location[0]] |= self._reached()
        if not report.passed:
            self._failed.add(report.nodeid)

    def _reached(self):
        return set(np.flatnonzero(self._hits).tolist())
