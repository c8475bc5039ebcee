import os
import subprocess
import sys

from tests.support.shops import ROOT

HELPER = "from solver.jit.compiler import helper\n\n@helper\ndef answer():\n    return {}\n"
KERNEL = "from solver.jit.compiler import kernel\n{}\n\n@kernel\ndef ask():\n    return answer()\n"
ASK = "from probe.{} import ask; print(ask(), sum(ask.stats.cache_hits.values()))"


def test_editing_a_helper_recompiles_the_kernel_that_uses_it_however_it_is_imported(tmp_path):
    imports = {
        "absolute": "from probe.new_folder.helpers import (\n    answer,\n)",
        "relative": "from .new_folder import helpers\nanswer = helpers.answer",
        "indirect": "import probe.between\nanswer = probe.between.answer",
    }
    package = tmp_path / "probe"
    (package / "new_folder").mkdir(parents=True)
    for module, importing in imports.items():
        (package / f"{module}.py").write_text(KERNEL.format(importing))
    (package / "between.py").write_text("from probe.new_folder.helpers import answer\n")
    environment = {**os.environ, "JOBSHOP_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-Bc", "\n".join(map(ASK.format, imports))]

    for value, answer_and_cache_hits in ((1, "1 0"), (1, "1 1"), (2, "2 0")):
        (package / "new_folder/helpers.py").write_text(HELPER.format(value))
        lines = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).splitlines()
        assert dict(zip(imports, lines, strict=True)) == dict.fromkeys(imports, answer_and_cache_hits)


def test_kernels_in_a_read_only_cache_are_used_and_new_ones_still_compile(tmp_path, program):
    package, cache, temporary = tmp_path / "probe", tmp_path / "cache", tmp_path / "temporary"
    package.mkdir()
    temporary.mkdir()
    (package / "kernels.py").write_text(KERNEL.format("from probe.helpers import answer"))
    environment = {**os.environ, "JOBSHOP_CACHE_DIR": str(cache), "PYTHONPATH": str(ROOT), "TMPDIR": str(temporary)}
    # Root may write anywhere, unless it gives that up.
    without_privilege = [program("setpriv"), "--bounding-set=-dac_override"] if os.geteuid() == 0 else []

    def answer_and_cache_hits(value):
        (package / "helpers.py").write_text(HELPER.format(value))
        command = [*without_privilege, sys.executable, "-Bc", ASK.format("kernels")]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert answer_and_cache_hits(1) == ["1", "0"]
    stored = [cache, *cache.rglob("*")]
    for path in stored:
        path.chmod(0o555)
    assert [answer_and_cache_hits(value) for value in (1, 2)] == [["1", "1"], ["2", "0"]]
    assert ({cache, *cache.rglob("*")}, list(temporary.iterdir())) == (set(stored), [])
