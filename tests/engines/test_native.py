import subprocess
import sys

from rotasquare.engines import native
from rotasquare.engines.budget import Budget

SOURCES = {
    "__init__": "",
    "constants": "STEP = 1",
    "callee": """
from rotasquare.engines.native import kernel
from loops.constants import STEP
@kernel()
def step(x):
    return x + STEP
""",
    "caller": """
from rotasquare.engines.native import kernel
from loops.callee import step
@kernel("i8(i8)")
def twice(x):
    return step(step(x))
""",
}


def test_the_cache_serves_until_any_source_of_a_kernel_changes(tmp_path):
    (tmp_path / "loops").mkdir()
    for name, source in SOURCES.items():
        (tmp_path / "loops" / f"{name}.py").write_text(source)

    def result_and_cache_hits():
        code = "from loops.caller import twice; print(twice(0), len(twice.stats.cache_hits))"
        return subprocess.check_output([sys.executable, "-B", "-c", code], cwd=tmp_path, text=True).split()

    assert result_and_cache_hits() == ["2", "0"]
    assert result_and_cache_hits() == ["2", "1"]
    (tmp_path / "loops" / "constants.py").write_text("STEP = 5")
    assert result_and_cache_hits() == ["10", "0"]


def test_a_compiler_that_dies_is_reported_and_started_again(tmp_path, monkeypatch):
    (tmp_path / "slow_kernels.py").write_text("import time; time.sleep(120)")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(native, "_import_from_cache", lambda module: False)
    notes = []
    for _ in range(2):
        assert not native.ready("slow_kernels", Budget(announce=notes.append))
        native._compilers["slow_kernels"].kill()
    assert "happens once" in notes[0] and "died" in notes[1]


def test_a_brief_run_on_a_tight_problem_does_without_the_kernels():
    code = (
        "import sys, rotasquare as rs; result = rs.solve(rs.families.uniform(20), time_limit=1);"
        "print(result.status, 'numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["feasible", "False"]
