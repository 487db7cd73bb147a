import os
import sys
import time

import pytest

from simwarehouse import forked as module
from simwarehouse.forked import forked

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})


def test_a_copy_does_the_work_and_sends_more_than_a_pipe_holds():
    with forked(lambda: (os.getpid(), bytes(10**6))) as value:
        pid, content = value()
    assert (pid != os.getpid(), content) == (True, bytes(10**6))


def test_the_work_is_done_here_on_one_core(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0})
    with forked(os.getpid) as value:
        assert value() == os.getpid()


def test_the_work_is_done_here_if_there_is_no_room_for_a_copy(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    with forked(os.getpid) as value:
        assert value() == os.getpid()


def test_the_work_is_done_here_if_the_copy_dies():
    here = os.getpid()
    with forked(lambda: os.getpid() == here or os._exit(1)) as value:
        assert value() is True


def test_an_error_is_raised_here():
    with pytest.raises(ZeroDivisionError), forked(lambda: 1 / 0) as value:
        value()


def test_a_copy_that_is_no_longer_wanted_is_stopped(monkeypatch):
    copies, fork = [], module._fork
    monkeypatch.setattr(module, "_fork", lambda: copies.append(fork()) or copies[0])
    with pytest.raises(KeyboardInterrupt), forked(lambda: time.sleep(600)):
        raise KeyboardInterrupt
    with pytest.raises(ProcessLookupError):
        os.kill(copies[0], 0)


def test_something_else_may_be_done_for_a_copy_that_fails():
    with forked(lambda: 1 / 0, otherwise=lambda: "instead") as value:
        assert value() == "instead"


def test_a_copy_ends_when_its_parent_is_gone(monkeypatch):
    monkeypatch.setattr(module, "_LOOK_S", 0.01)
    monkeypatch.setattr(os, "getppid", lambda: -1)
    with forked(lambda: time.sleep(30) or "finished", otherwise=lambda: "ended") as value:
        assert value() == "ended"
