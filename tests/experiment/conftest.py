import pytest

from tests.support import DATA


@pytest.fixture
def grid(write, tmp_path, monkeypatch):
    monkeypatch.setenv("FAULT_FOLDER", str(tmp_path))
    write("armed", "")
    write("log", "")

    def grid(algorithms, n="10"):
        cells = f"m: 2, n: {n}, datasets: DS1"
        write("c.yaml", f"plugins: {DATA / 'faulty.py'}\ngrids: [{{{cells}, algorithms: [{algorithms}]}}]")

    yield grid
    (tmp_path / "armed").unlink(missing_ok=True)
