import os
import re
import shutil
import subprocess
import sys

from program import ROOT, SHAPES

from ccormine.kernels import cache

# The smallest kernel there is, with the compile listener that the command line uses.
PROBE = """
import numpy as np
from ccormine.pairs import batch
from ccormine.kernels import cache
from ccormine.measures import spearman
mid = np.array([2, 4, 6], np.uint32)
one = np.zeros(1, np.int64)
pair = batch.Batch(np.array([0, 3]), mid, mid, mid, mid, one, one, np.zeros((1, 3)))
with cache.on_compile(lambda: print("compiling")):
    print(spearman.score(pair, None)[0])
"""


def probe(folder):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder)}
    return subprocess.check_output([sys.executable, "-c", PROBE], env=environment).split()


def test_a_kernel_is_compiled_once_and_again_if_its_files_are_damaged(tmp_path):
    assert probe(tmp_path) == [b"compiling", b"1.0"]
    assert probe(tmp_path) == [b"1.0"]
    for path in tmp_path.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert probe(tmp_path) == [b"compiling", b"1.0"]
    assert probe(tmp_path) == [b"1.0"]


def test_a_first_run_leaves_later_measures_to_a_second_process(tmp_path):
    script = f"""
import ccormine
from ccormine.measures import pearson
from ccormine.measures import spearman
ccormine.scan({str(SHAPES)!r}, top=3, measures="pearson", threads=2, quiet=True)
for kernel in (spearman.correlate_ranks, pearson.correlate_values):
    print(len(kernel.stats.cache_hits), len(kernel.stats.cache_misses))
"""
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment)
    assert output.splitlines() == [b"0 1", b"1 0"]


def test_kernels_run_where_nothing_is_writable():
    homeless = "from ccormine.kernels import cache as k; k.candidate_roots = lambda: []\n"
    output = subprocess.check_output([sys.executable, "-c", homeless + PROBE])
    assert output.split() == [b"compiling", b"1.0"]


def test_a_folder_that_others_can_write_is_passed_over(tmp_path, monkeypatch):
    (public := tmp_path / "public").mkdir()
    public.chmod(0o777)
    roots = [tmp_path / "file" / "impossible", public, tmp_path / "private"]
    (tmp_path / "file").touch()
    monkeypatch.setattr(cache, "candidate_roots", lambda: roots)
    assert cache.cache_folder.__wrapped__().parent == tmp_path / "private"


def test_editing_any_kernel_source_starts_a_new_cache(tmp_path, monkeypatch):
    ignored = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(ROOT / "ccormine", tmp_path / "copy", ignore=ignored)
    monkeypatch.setattr(cache, "PACKAGE", package)
    compiled = re.compile(r"^@(kernel|step|intrinsic)", re.MULTILINE)
    sources = [path for path in package.rglob("*.py") if compiled.search(path.read_text())]
    assert len(sources) > 20
    for path in sources:
        before = cache.build_name()
        path.write_text(path.read_text() + "# edited")
        assert cache.build_name() != before, path


def test_kernels_stay_within_their_arrays(tmp_path):
    environment = {**os.environ, "NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    files = [
        ROOT / "tests/measures/test_default_measures.py",
        ROOT / "tests/measures/test_further_measures.py",
        f"{ROOT}/tests/mining/test_screen.py::test_glimpses_are_products_of_waves",
    ]
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-x",
        "-k",
        "not thousandth and not large and not asked",
        *files,
    ]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:]
