import os
import subprocess
import sys

HEAD = "from linkrig.common.compiled import compiled\n"


def test_the_cache_is_used_until_a_callee_in_another_file_changes(tmp_path):
    package = tmp_path / "loops"
    package.mkdir()
    (package / "__init__.py").touch()
    for caller, callee in (("outer", "middle"), ("middle", "inner")):
        source = f"from loops.{callee} import {callee}\n@compiled\ndef {caller}(): return {callee}()"
        (package / f"{caller}.py").write_text(HEAD + source)

    def result_and_hits(value):
        (package / "inner.py").write_text(f"{HEAD}@compiled\ndef inner(): return {value}")
        script = "from loops.outer import outer; print(outer(), len(outer.stats.cache_hits))"
        return subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path, text=True).split()

    assert [result_and_hits(value) for value in (1, 1, 2)] == [["1", "0"], ["1", "1"], ["2", "0"]]


def test_a_cache_that_was_cut_short_is_compiled_again(tmp_path):
    (tmp_path / "loop.py").write_text(f"{HEAD}@compiled\ndef loop(): return 7")
    script = "from loop import loop; print(loop(), len(loop.stats.cache_hits))"

    def result_and_hits(cut=None):
        for path in tmp_path.rglob(cut) if cut else ():
            path.write_bytes(path.read_bytes()[:40])
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment).split()

    found = [result_and_hits(cut) for cut in (None, "*.nbi", "*.nbc", None)]
    assert found == [[b"7", b"0"]] * 3 + [[b"7", b"1"]]
