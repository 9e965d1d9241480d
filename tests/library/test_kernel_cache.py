import os
import shutil
import subprocess
import sys

from helpers import ROOT

CODE = "import numpy as np; from kernels.reductions import farthest; print(farthest(np.full((1, 3), 2.0), np.zeros(3)))"


def start(folder, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "XDG_CACHE_HOME": str(cache)}
    return subprocess.Popen([sys.executable, "-c", CODE], cwd=folder, env=environment, stdout=subprocess.PIPE)


def test_racing_compiles_agree_and_an_edit_to_another_file_is_seen(tmp_path):
    shutil.copytree(ROOT / "src" / "adjoint_dsmc" / "kernels", tmp_path / "kernels")
    racing = [start(tmp_path, tmp_path / "cache") for _ in range(2)]
    assert [float(process.communicate()[0]) for process in racing] == [12, 12]
    assert len(list((tmp_path / "cache").rglob("*.nbc"))) == 1
    with (tmp_path / "kernels" / "vectors.py").open("a") as file:
        file.write("\ndot = inline(lambda a, b: a[0] * b[0])\n")
    assert float(start(tmp_path, tmp_path / "cache").communicate()[0]) == 4


def test_kernels_run_with_nowhere_to_cache_them(tmp_path):
    shutil.copytree(ROOT / "src" / "adjoint_dsmc" / "kernels", tmp_path / "kernels")
    (tmp_path / "a file").touch()
    assert float(start(tmp_path, tmp_path / "a file" / "cache").communicate()[0]) == 12
    assert not list(tmp_path.rglob("*.nbc"))


def test_a_cut_entry_is_compiled_again_and_replaced(tmp_path):
    folder = ROOT / "src" / "adjoint_dsmc"
    start(folder, tmp_path).communicate()
    for ending, kept in (("nbi", 0), ("nbi", 0.5), ("nbc", 0), ("nbc", 0.5)):
        (entry,) = tmp_path.rglob(f"*.{ending}")
        os.truncate(entry, cut := int(kept * entry.stat().st_size))
        assert float(start(folder, tmp_path).communicate()[0]) == 12, (ending, kept)
        assert entry.stat().st_size > cut, (ending, kept)
