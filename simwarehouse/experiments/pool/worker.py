"""The program of a worker process: pickled tasks come in on standard input, and their outcomes go out."""

import os
import pickle
import shutil
import sys
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import NoReturn

from simwarehouse.experiments.startup import import_for_good, on_roomy_stack

_MOST_IDLE_S = 120


def main(folder: Path) -> NoReturn:
    # The pipes move aside, so that a user's class may print.
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    tasks: SimpleQueue[bytes] = SimpleQueue()

    def leave() -> NoReturn:
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)

    def listen() -> None:
        """The pipe closes when the parent dies, however it dies, and then a run under way is of no use."""
        try:
            while True:
                tasks.put(pickle.load(inbox))
        finally:
            leave()

    def send(message: object) -> None:
        sys.stdout.flush()
        pickle.dump(message, outbox)
        outbox.flush()

    Thread(target=listen, daemon=True).start()
    # The slow imports come only now, when the death of the parent is already watched for.
    import_for_good("simwarehouse.experiments.pool.tasks")
    import_for_good("simwarehouse.sim")
    from simwarehouse.experiments.pool.tasks import perform, software

    try:
        send(software())
        while True:
            send(perform(pickle.loads(tasks.get(timeout=_MOST_IDLE_S)), folder))
    except (Empty, BrokenPipeError):
        leave()


if __name__ == "__main__":
    on_roomy_stack(lambda: main(Path(sys.argv[1])))
