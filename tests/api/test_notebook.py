"""The functions for notebooks and for scikit-learn."""

import doctest
import html
import re
import subprocess
import sys
import time

import nbformat
import numpy as np
import polars as pl
import pytest
from jupyter_client.manager import start_new_kernel
from nbclient import NotebookClient
from program import ROOT, SHAPES, TILTED, frame, run
from scoring import messy_table, scan
from sklearn.feature_selection import SelectFdr, SelectKBest, f_regression
from sklearn.model_selection import cross_val_score
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.pipeline import make_pipeline

import ccormine

ODD = "</iframe><b>$a_$"


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["scan", "explore", "matrix", "columns", "plot", "report", "score_features"]
)
def test_the_example_in_the_docstring(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {"ccormine": ccormine, "np": np}
    example = doctest.DocTestParser().get_doctest(
        getattr(ccormine, name).__doc__, names, name, "", 0
    )
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted > failed == 0


@pytest.mark.compiles
def test_a_real_kernel_displays_everything_on_a_cold_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    cells = [
        f"import ccormine, polars; table = polars.read_csv('{TILTED}')\n"
        f"table = table.rename({{'price': {ODD!r}}})",
        "ccormine.explore(table)",
        f"ccormine.plot(table, {ODD!r}, 'demand', measures='ccor')",
        f"ccormine.report(table, '{tmp_path / 'page.html'}')",
    ]
    book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    NotebookClient(book, timeout=300).execute()
    found, figure, page = (cell.outputs[-1]["data"] for cell in book.cells[1:])
    assert "cross" in found["text/html"]
    assert len(figure["image/png"]) > 20_000
    inside = re.fullmatch(
        r'<iframe sandbox="allow-scripts allow-downloads" [^<>]*srcdoc="([^"<>]*)"[^<>]*></iframe>',
        page["text/html"],
    )
    assert html.unescape(inside[1]) == (tmp_path / "page.html").read_text()
    assert html.escape(ODD) in html.unescape(inside[1])


@pytest.mark.slow
def test_a_long_call_shows_progress_and_an_interrupt_leaves_the_kernel_usable():
    manager, client = start_new_kernel()
    try:
        client.execute("import ccormine, numpy; x = numpy.random.rand(500, 20000)")
        client.execute("ccormine.scan(x, top=5, measures='ccor')")
        while "Scoring [" not in str(client.get_iopub_msg(timeout=120)["content"].get("data")):
            pass
        manager.interrupt_kernel()
        start = time.monotonic()
        while (message := client.get_iopub_msg(timeout=60))["msg_type"] != "error":
            assert time.monotonic() < start + 60  # the job itself would take many minutes
        assert message["content"]["ename"] == "KeyboardInterrupt"
        while client.get_shell_msg(timeout=60)["content"]["status"] != "error":
            pass
        time.sleep(0.2)  # a kernel drops what is sent while it handles an error
        again = "assert ccormine.scan(x[:, :3], measures='ccor').height == 3"
        assert client.execute_interactive(again, timeout=60)["content"]["status"] == "ok"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


@pytest.mark.parametrize("quiet", [False, True])
def test_a_terminal_gets_progress_unless_quiet(quiet, monkeypatch, capsys):
    monkeypatch.setattr("ccormine.api.calls.SECONDS_BEFORE_PROGRESS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    ccormine.scan(TILTED, measures="ccor", quiet=quiet)
    assert ("of 253 pairs" in capsys.readouterr().err) != quiet


@pytest.mark.slow
@pytest.mark.parametrize(
    ("selector", "as_text"), [(SelectKBest(k=1), False), (SelectFdr(alpha=1e-3), True)]
)
def test_scikit_learn_picks_a_hump_that_f_regression_misses(selector, as_text, rng):
    x = rng.uniform(-1, 1, (400, 30))
    x[:, 7], x[:, 0] = rng.permutation(np.linspace(-1, 1, 400)), 1
    y = rng.normal(0, 0.03, 400) - x[:, 7] ** 2
    assert f_regression(x[:, 1:], y)[0].argmax() != 6
    y = np.where(y > -0.25, "None", "outer") if as_text else y
    model = KNeighborsClassifier() if as_text else KNeighborsRegressor()
    pipeline = make_pipeline(selector.set_params(score_func=ccormine.score_features), model)
    assert cross_val_score(pipeline, x, y, cv=2, n_jobs=2).min() > 0.9
    assert pipeline.fit(x, y)[0].get_support(indices=True).tolist() == [7]


@pytest.mark.parametrize("options", [{"measure": "ccor"}, {"measure": "pearson", "given": "c0"}])
def test_the_matrix_agrees_with_the_scan(options, rng):
    table = messy_table(rng, 120, 6).rename({"c1": "column", "c2": "group"})
    square = ccormine.matrix(table, min_n=10, quiet=True, **options)
    names, values = square.columns[1:], square[:, 1:].to_numpy()
    assert square.to_series().to_list() == names
    for pair in scan(table, given=options.get("given")).iter_rows(named=True):
        x, y = names.index(pair["x"]), names.index(pair["y"])
        assert values[x, y] == values[y, x] == pair[options["measure"]]
    assert values[-1, -1] == pytest.approx(1)


@pytest.mark.slow
def test_the_matrix_as_a_file_and_a_heat_map(tmp_path):
    pl.read_csv(TILTED).rename({"price": "=price", "age": ODD}).write_parquet(
        path := tmp_path / "t"
    )
    assert "'=price" in frame("matrix", path).columns
    labels = re.findall(r">([^<>]+)</text>", run("matrix", path, "--format", "svg").stdout.decode())
    assert html.escape(ODD) in labels
    assert abs(labels.index("=price") - labels.index("demand")) == 1
    assert (
        max(map(len, run("matrix", path, "--format", "table").stdout.decode().split("\n"))) <= 120
    )


def test_a_matrix_that_is_too_wide_names_scan(rng, tmp_path):
    pl.DataFrame(rng.random((60, 1001))).write_parquet(tmp_path / "t")
    assert "scan --top" in run("matrix", tmp_path / "t", "--format", "png", status=1).errors
    with pytest.raises(ccormine.CcormineError, match=r"too wide to hold.*scan\(top=100\)"):
        ccormine.matrix(rng.random((10, 10_001)), min_n=10)


def test_columns_is_the_commands_table():
    assert ccormine.columns(SHAPES).equals(frame("columns", SHAPES))


def test_help_has_headings_with_the_everyday_options_first():
    text = run("scan", "--help").stdout.decode()
    assert re.search(r"Everyday options:\n +--top", text)
    assert re.findall(r"--\w+", text.split("Other options:")[1]) == ["--version", "--help"]


PROGRAM = """
import numpy as np
import polars as pl
from matplotlib.figure import Figure

import ccormine

x = np.zeros((9, 9))
frames: list[pl.DataFrame] = [
    ccormine.scan("t.csv", pl.DataFrame(), by=["a", 1], na=-999, order={"a": ["b", "c"]}),
    ccormine.explore(x, given="z", series=True),
    ccormine.matrix(x, "mic"),
    ccormine.columns(pl.LazyFrame()),
    ccormine.joint(x, [0, 1]),
    ccormine.select(x, 0),
]
figure: Figure = ccormine.plot(x, 0, 1, unit=2)
page: str = ccormine.report(x, "page.html", min_n=20).html
total: float = ccormine.ccor(x[0], [1.0]) + ccormine.mic(x[0], x[1]) + ccormine.dcor(x[0], x[1])
best: int = int(ccormine.score_features(x, x[0])[0].argmax())
ccormine.scan(x, min_n="many")  # type: ignore[arg-type]
"""


@pytest.mark.slow
def test_a_users_program_passes_strict_type_checks(write):
    path = write(PROGRAM, "program.py")
    options = "--strict", "--follow-imports=silent", f"--cache-dir={path.parent / 'cache'}"
    done = subprocess.run(
        [sys.executable, "-m", "mypy", *options, path], cwd=ROOT, capture_output=True
    )
    assert done.returncode == 0, done.stdout.decode()
