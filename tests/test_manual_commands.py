"""Every command that the manual gives runs, on stand-ins for the files that it names."""

import gzip
import re
import shlex
import shutil
import subprocess
import sys

import anndata
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from program import ROOT, WEATHER, run

from ccormine.cli.main import main
from docs.make_examples import PAGES

pytestmark = pytest.mark.slow
ROWS, GENES = 300, [f"G{number}" for number in range(8)]
SHARDS = 4  # of the manual's Slurm array


@pytest.fixture
def folder(rng, tmp_path):
    (tmp_path / "sample_data").symlink_to(ROOT / "sample_data")
    shutil.copy(WEATHER, tmp_path)
    write_plain_tables(tmp_path, rng)
    write_genes(tmp_path, rng)
    return tmp_path


def write_plain_tables(folder, rng):
    ids, age = [f"p{number}" for number in range(ROWS)], rng.uniform(10, 80, ROWS)
    data = pd.DataFrame(
        {
            "id": ids,
            "time": pd.date_range("2024-01-01", periods=ROWS, freq="h"),
            "age": age,
            "price": (age - 45) ** 2 + rng.normal(0, 50, ROWS),
            "sensor_1": rng.normal(size=ROWS),
            **{name: rng.choice(["a", "b"], ROWS) for name in ("site", "sex", "diagnosis")},
        }
    )
    for name in ("data", "train", "test", "patients"):
        data.to_csv(folder / f"{name}.csv", index=False)
    (folder / "events").mkdir()
    data.to_parquet(folder / "events/0.parquet")
    (folder / "export.txt").write_text("a\nb\nc\n" + data.to_csv(sep="\t", decimal=","))
    pd.DataFrame({"id": ids, "dose": age**2}).to_csv(folder / "other.csv", index=False)
    (folder / "pairs.csv").write_text("x,y\nage,price\n")


def write_genes(folder, rng):
    names = pd.Index([f"cell{number}" for number in range(ROWS)], name="name")
    counts = pd.DataFrame(rng.poisson(20, (ROWS, len(GENES))), names, GENES)
    counts.to_parquet(folder / "genes.parquet", index=False)
    counts.T.to_csv(folder / "genes.csv.gz")
    counts.T.to_csv(folder / "genes.tsv", sep="\t")
    counts.add_prefix("protein_").T.to_csv(folder / "proteins.tsv", sep="\t")
    sheet = pd.DataFrame({"lineage": rng.choice(["B", "T"], ROWS)}, names)
    for name in ("samples", "clusters"):
        sheet.to_csv(folder / f"{name}.csv")
    cells = anndata.AnnData(counts.astype(np.float32), sheet)
    cells.raw = cells
    cells.write_h5ad(folder / "cells.h5ad")
    (ten_x := folder / "filtered_feature_bc_matrix").mkdir()
    scipy.io.mmwrite(ten_x / "matrix.mtx", scipy.sparse.coo_array(counts.T.to_numpy()))
    (ten_x / "features.tsv").write_text("".join(f"id{name}\t{name}\n" for name in GENES))
    (ten_x / "barcodes.tsv.gz").write_bytes(gzip.compress("\n".join(names).encode()))


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def commands_of(page):
    """Those with arguments. The ones in `console` blocks are run to check their output."""
    pattern = rf"(?:^ *|`)(ccormine (?:{'|'.join(main.commands)}) [^`\n]+)"
    found = re.findall(pattern, page.read_text(), re.MULTILINE)
    return [command.replace("TABLE", "data.csv") for command in found]


def run_command(command, folder):
    if "|" in command:
        program = f'ccormine() {{ {shlex.quote(sys.executable)} -m ccormine "$@"; }}; '
        words = ["bash", "-o", "pipefail", "-c", program + command]
        assert subprocess.check_output(words, cwd=folder), command
        return
    parts = " ".join(path.name for path in folder.glob("*.part"))
    words = shlex.split(command.replace("*.part", parts))
    if "--scheduler" in words:  # its address is an example, so the job runs on threads
        del words[(place := words.index("--scheduler")) : place + 2]
    done = run(*words[1:], cwd=folder)
    if "-o" in words:
        assert (folder / words[words.index("-o") + 1]).stat().st_size, command
    else:
        assert done.stdout or done.stderr, command


@pytest.mark.parametrize("page", list(filter(commands_of, PAGES)), ids=lambda page: page.name)
def test_the_commands_of_a_page_run(page, folder):
    listed = (folder / "pairs.csv").read_text()
    for command in commands_of(page):
        (folder / "pairs.csv").write_text(listed)
        for shard in range(1, SHARDS + 1 if "$i" in command else 2):
            run_command(command.replace("$i", str(shard)), folder)


def run_python(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(blocks(ROOT / "docs" / name, "python")[0], names := {})
    return names


def test_the_example_in_python_runs(monkeypatch):
    assert "reversal" in run_python("python.md", monkeypatch)["findings"]["shape"]


def test_the_tolerances_of_past_months_let_those_months_pass(monkeypatch, capsys, tmp_path):
    may, june, *_ = run_python("comparing.md", monkeypatch)["months"]
    may.write_csv(tmp_path / "may.csv")
    june.write_csv(tmp_path / "june.csv")
    check = ["compare", "may.csv", "june.csv", "--independent", "--check"]
    run(*check, cwd=tmp_path, status=3)
    run(*check, *capsys.readouterr().out.split(), cwd=tmp_path)
