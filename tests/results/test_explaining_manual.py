"""The commands of the two pages run on the Kuwait demo, and trace its change to the one corrected catch."""

import re
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.slow
def test_the_manual_on_the_kuwait_seasons(db, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    db.demo("kuwait-seasons")
    pages = "".join((DOCS / name).read_text(encoding="utf-8") for name in ("explaining.md", "database.md"))
    commands = "".join(re.findall(r"```console\n(.*?)```", pages, re.S)).splitlines()
    said = {line.split()[1]: cli(line.removeprefix("assess ")).output for line in commands}
    assert "The replay is identical" in said["replay"]

    rows = db.explain(1, 2, quantity="recruitment").query("step > 0")
    assert rows["cause"].tolist() == ["revised data"] * 2
    assert rows["detail"].iloc[0] == "year 1995, start_date 1995-10-31: catch 42000 -> 472000"
    assert rows["detail"].iloc[0] in pages
    assert rows["change"].tolist() == [0, pytest.approx(2.02e6, rel=0.01)]
