import os
import subprocess
import sys

LOOP = """
from analysis.runtime.compiled import compiled

@compiled
def double(value):
    return 2 * value

@compiled
def quadruple(value):
    return double(double(value))
"""
PROGRAM = """
import io, sys
from analysis.commands.precompile import NOTICE, compiling_announced
from loop import quadruple

sys.stderr = terminal = type("Terminal", (io.StringIO,), {"isatty": lambda self: True})()
with compiling_announced():
    print(quadruple(3), terminal.getvalue().count(NOTICE), "numba.np.arraymath" in sys.modules)
"""


def test_the_first_run_compiles_and_says_so_once_and_the_next_leaves_the_compiler_unloaded(tmp_path):
    (tmp_path / "loop.py").write_text(LOOP)
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    first, second = (
        subprocess.check_output([sys.executable, "-c", PROGRAM], env=environment, text=True) for _ in range(2)
    )
    assert (first, second) == ("12 1 True\n", "12 0 False\n")
