import os
import re
import shutil
import subprocess
import sys

import pytest
from program import ROOT, SHAPES, WEATHER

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


def probe(folder, before=""):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder)}
    return subprocess.check_output([sys.executable, "-c", before + PROBE], env=environment).split()


@pytest.mark.compiles
def test_a_kernel_is_compiled_once_and_again_if_its_files_are_damaged(tmp_path):
    assert probe(tmp_path) == [b"compiling", b"1.0"]
    assert probe(tmp_path) == [b"1.0"]
    for path in tmp_path.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert probe(tmp_path) == [b"compiling", b"1.0"]
    assert probe(tmp_path) == [b"1.0"]


@pytest.mark.compiles
def test_a_first_run_leaves_later_measures_to_a_second_process(tmp_path):
    script = f"""
import ccormine
from ccormine.measures import pearson
from ccormine.pairs import alignment
ccormine.scan({str(SHAPES)!r}, top=3, measures="pearson", threads=2, quiet=True)
for kernel in (alignment.align_all, pearson.correlate_values):
    print(len(kernel.stats.cache_hits), len(kernel.stats.cache_misses))
"""
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment)
    assert output.splitlines() == [b"0 1", b"1 0"]


@pytest.mark.compiles
def test_of_two_processes_that_start_cold_one_compiles(tmp_path):
    script = PROBE + "print(len(spearman.correlate_ranks.stats.cache_misses))"
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    both = [
        subprocess.Popen([sys.executable, "-c", script], env=environment, stdout=subprocess.PIPE)
        for _ in range(2)
    ]
    assert sorted(process.communicate()[0].split()[-1] for process in both) == [b"0", b"1"]


@pytest.mark.compiles
def test_warm_up_leaves_nothing_to_compile():
    script = f"""
import gc, warnings
import numba, ccormine
from ccormine.pipeline import warm_up
warnings.simplefilter("ignore")
def signatures():
    kernels = (k for k in gc.get_objects() if type(k) is numba.core.registry.CPUDispatcher)
    own = [k for k in kernels if type(k._cache).__name__ == "KernelCache"]
    return [(k.py_func.__module__, k.py_func.__name__, len(k.signatures)) for k in own]
for job in warm_up.jobs():
    job()
print(sum(count > 0 for *_, count in signatures()))
before = sorted(signatures())
weather, shapes = {str(WEATHER)!r}, {str(SHAPES)!r}
ccormine.scan(weather, lags=3, top=2, mic_budget=20)
ccormine.explore(shapes, given="site", top=2)
ccormine.explore(weather, target="temperature")
ccormine.compare(shapes, by="site")
ccormine.matrix(shapes, "q", test="broad", categories=True)
ccormine.mic(range(30), [i % 7 for i in range(30)])
print(sorted(signatures()) == before)
"""
    sources = (path.read_text() for path in (ROOT / "ccormine").rglob("*.py"))
    kernels = sum(len(re.findall(r"^@kernel", text, re.MULTILINE)) for text in sources)
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert output.split() == [str(kernels), "True"]


@pytest.mark.compiles
def test_another_user_loads_what_warm_up_shared(tmp_path):
    """The user's own folders are out of reach, as with a read-only home."""
    assert probe(tmp_path) == [b"compiling", b"1.0"]
    script = "from ccormine.pipeline import warm_up as w; w.jobs = list\n"
    script += "from ccormine.cli.main import run; run()"
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", script, "warm-up"], env=environment, check=True)
    (compiled,) = tmp_path.rglob("*.nbc")
    modes = [path.stat().st_mode & 0o777 for path in (compiled, *compiled.parents[:2])]
    assert modes == [0o644, 0o755, 0o755]
    stranger = "from ccormine.kernels import cache as k; k.candidate_roots = lambda: []\n"
    stranger += "import os; os.getuid = lambda: 54321\n"
    assert probe(tmp_path, stranger) == [b"1.0"]
    compiled.parent.chmod(0o777)
    assert probe(tmp_path, stranger) == [b"compiling", b"1.0"]


@pytest.mark.compiles
def test_kernels_run_where_nothing_is_writable(tmp_path):
    homeless = "from ccormine.kernels import cache as k; k.candidate_roots = lambda: []\n"
    assert probe(tmp_path, homeless) == [b"compiling", b"1.0"]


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
        before = cache.build_name.__wrapped__()
        path.write_text(path.read_text() + "# edited")
        assert cache.build_name.__wrapped__() != before, path


@pytest.mark.compiles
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
