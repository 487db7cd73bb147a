import subprocess
import sys

PROGRAM = """
import gc, sys
from simwarehouse.experiments.startup import import_for_good, on_roomy_stack

on_roomy_stack(lambda: import_for_good("scipy.sparse"))
assert gc.isenabled() and "numpy.f2py.crackfortran" not in sys.modules
import numpy.f2py.crackfortran
from numpy.testing import assert_equal

assert_equal(sys.modules["scipy.sparse"].eye(3).sum(), 3)
assert numpy.f2py.get_include()
"""


def test_a_users_class_still_has_the_collector_and_all_of_numpy():
    subprocess.run([sys.executable, "-c", PROGRAM], check=True)
