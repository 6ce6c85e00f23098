import os
import signal
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from program import ROOT

# Hundreds of processes start, and none should compile the sources again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

# `nohup` and `&` ignore these, and so would every child, which a test of signals would then await.
# A handler, unlike SIG_IGN, is not inherited.
for name in ("SIGHUP", "SIGINT"):
    if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_IGN:
        signal.signal(number, lambda *_: None)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(1312)


@pytest.fixture(scope="session")
def shared():
    """Other people's tables, which are not ours to distribute. See docs/development.md."""
    folder = Path(os.environ.get("CCORMINE_TEST_DATA", ROOT.parent / "shared"))
    if not (folder / "data").is_dir():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"the third-party tables are not in {folder / 'data'}")
    return folder


@pytest.fixture
def write(tmp_path):
    def write(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
