"""Calls of the first release, 5504e7d, that between them use every option and keyword.

`stored/record.json` holds their results. It was written by running this file with that commit
installed, and is never regenerated.
"""

import inspect
import json
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import polars as pl

import ccormine

STORED = Path(__file__).parent / "stored"
FURTHER = (
    "ccor_knn,mic_e,dcor_raw,kendall,gini,blomqvist,sigma,phi2,kappa,phicor,mi,micor,rdc,hhg,xi"
)
DIALECT = "--delimiter ; --encoding cp1250 --decimal , --skip-rows 1 --header --na void"
DIALECT += " --date-format %d/%m/%Y"
SCORING = "--rank-by mic-rho --rho pearson --bandwidth 0.3 --mic-budget 6 --neighbors 4 --seed 3"
WRITING = "--format tsv --verbatim-names --quiet -o out"

# Steps are joined by &&. The result is the file "out" if there is one, and else the last output.
COMMANDS = [
    "scan table.csv",
    f"scan table.csv --measures {FURTHER} {SCORING} --min-n 70 --threads 1",
    "scan table.csv --top 3 --fdr 0.2 --min-score -0.5 --checkpoint saved --format jsonl",
    "scan table.csv --target b --target kind --categories --exclude id",
    "scan table.csv --by kind --min-n 20 --include a --include [bc]",
    "scan table.csv other.csv --on id",
    "scan table.csv --top 2 --plot",
    "scan table.csv --format table",
    "scan table.csv --top 4 --format html",
    "scan table.csv --format parquet -o out",
    "scan table.csv --top 4 --shard 1/2 -o 1 && scan table.csv --top 4 --shard 2/2 -o 2"
    f" && merge 2 1 --top 3 {WRITING}",
    "scan table.csv --shard 1/1 -o 1 && merge 1 --top 1 --plot",
    "scan table.csv --scheduler nonsense://",
    "scan table.csv --min-n 500",
    "scan table.csv --min-n 1",
    "scan absent.csv",
    "scan --version",
    "columns table.csv --categories --include [a-k]* --exclude d",
    f"pair table.csv a b --measures mi {SCORING} --min-n 20",
    "pair table.csv a b --format png -o out",
    "pair table.csv a b --format svg -o out",
    "pair table.csv a b --format pdf -o out",
    "joint table.csv a b --versus c --permutations 9 --min-n 20 --seed 2 --threads 1",
    "joint table.csv a",
    "select table.csv --target b --categories --include [a-k]* --exclude id --min-n 20 --seed 2"
    " --threads 1",
    *(
        f"{command.format(table)} {options}"
        for command in (
            "scan {}",
            "columns {}",
            "pair {} a b",
            "joint {} a b",
            "select {} --target b",
        )
        for table, options in (
            ("dialect.txt", f"{DIALECT} {WRITING}"),
            ("turned.xlsx", "--transpose --sheet 2"),
        )
    ),
    "scan dialect.txt --no-header --skip-rows 2 --encoding cp1250",
]

READING = {"delimiter": ";", "encoding": "cp1250", "decimal": ",", "skip_rows": 1, "header": True}
READING |= {"na": "void", "date_format": "%d/%m/%Y"}
COMMON = {"min_n": 20, "seed": 2, "threads": 1, "quiet": True}
CHOICE = {"categories": True, "include": "[a-k]*", "exclude": ["id"]}
X, Y = [i * 37 % 61 for i in range(60)], [(i * 37 % 61 - 25) ** 2 // 9 + i % 7 for i in range(60)]
CALLS = [
    ("scan", ["table.csv"], {}),
    ("scan", ["table.csv", "other.csv"], {"on": "id", "top": 3, "checkpoint": "saved"}),
    ("scan", ["table.csv"], {"by": "kind", "target": "b", "fdr": 0.9, "min_score": -1, **COMMON}),
    ("scan", ["table.csv"], {"measures": ["mi"], "rank_by": "mic", "rho": "pearson", **CHOICE}),
    (
        "scan",
        ["table.csv"],
        {"measures": "mic,mi", "bandwidth": 0.3, "mic_budget": 6, "neighbors": 4},
    ),
    ("scan", ["table.csv"], {"scheduler": "nonsense://"}),
    ("scan", ["dialect.txt"], READING),
    ("scan", ["turned.xlsx"], {"transpose": True, "sheet": 2}),
    ("joint", ["table.csv", ["a", "b"]], {"versus": "c", "permutations": 9, **COMMON}),
    ("joint", ["dialect.txt", ["a", "b"]], READING),
    ("select", ["table.csv", "b"], {**CHOICE, **COMMON}),
    ("select", ["dialect.txt", "b"], READING),
    ("ccor", [X, Y], {"bandwidth": 0.3, "seed": 1}),
    ("mic", [X, Y], {"mic_budget": 6}),
    ("dcor", [X, Y], {}),
]


def plain_run(args, cwd):
    return subprocess.run([sys.executable, "-m", "ccormine", *args], cwd=cwd, capture_output=True)


def outcome_of_command(command, folder, run=plain_run):
    shutil.copytree(STORED / "inputs", folder, dirs_exist_ok=True)
    # A report has since got another default test. The released one is still there.
    for step in command.replace("--format html", "--format html --test ccor").split(" && "):
        done = run(shlex.split(step), folder)
    output = (folder / "out").read_bytes() if (folder / "out").exists() else done.stdout
    if "parquet" in command:
        output = pl.read_parquet(output).write_csv().encode()
    elif "html" in command:
        output = b" ".join(re.findall(rb'data-name="\w+" data-value="[^"]*"', output))
    elif re.search("png|svg|pdf", command):
        output = output[1:4]  # drawing is up to matplotlib
    elif "--version" in command:
        output = output.split()[0]
    return [done.returncode, output.decode()]


def outcome_of_call(name, args, keywords):
    """In a folder with the inputs."""
    with warnings.catch_warnings(action="ignore"):
        try:
            result = getattr(ccormine, name)(*args, **keywords)
        except ccormine.CcormineError:
            return "CcormineError"
    return repr(result) if isinstance(result, float) else f"{result.schema}\n{result.write_csv()}"


def interface(functions=("scan", "joint", "select", "ccor", "mic", "dcor")):
    """Every spelling of an option, and every parameter, with its default."""
    from ccormine.cli.main import main

    found = {}
    for name, command in main.commands.items():
        for option in command.params:
            default = option.default if isinstance(option.default, int | float | str) else None
            for spelling in (*option.opts, *option.secondary_opts):
                found[f"{name} {spelling}"] = default or None
            for choice in getattr(option.type, "choices", ()):
                found[f"{name} {option.opts[-1]} {choice}"] = None
    for name in functions:
        parameters = inspect.signature(getattr(ccormine, name)).parameters
        for place, (keyword, parameter) in enumerate(parameters.items()):
            where = place if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else "*"
            found[f"{name}({where}, {keyword})"] = repr(parameter.default)
            if parameter.kind == parameter.VAR_KEYWORD:
                for more in parameter.annotation.__args__[0].__annotations__:
                    found[f"{name}(**, {more})"] = None
    return found


if __name__ == "__main__":
    import contextlib

    record = {"interface": interface(), "commands": {}, "calls": []}
    for command in COMMANDS:
        with tempfile.TemporaryDirectory() as folder:
            record["commands"][command] = outcome_of_command(command, Path(folder))
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(STORED / "inputs", folder, dirs_exist_ok=True)
        record["calls"] = [outcome_of_call(*call) for call in CALLS]
    print(json.dumps(record, indent=1, ensure_ascii=False))
