"""The model's two modes: compiled, and plain Python."""

import os
from unittest.mock import patch

from loky import ProcessPoolExecutor

from simwarehouse import native


def is_compiled():
    return bool(native.built_modules())


def is_built():
    """Whether there is machine code for the present source, even if the switch keeps this process from using it."""
    with patch.dict(os.environ, {native.SWITCH: ""}):
        return bool(native.built_modules.__wrapped__())


def workers_in(compiled, count=1):
    """New processes in one mode. Where nothing is built, both modes are plain Python."""
    return ProcessPoolExecutor(count, env={native.SWITCH: "" if compiled else "1"})
