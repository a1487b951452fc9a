"""From a real survey archive to a scheduled reassessment."""

import zipfile

import pytest
from command_line import Cli, headline
from reference import reference_path

PLAN = """
    stock = "baltic-cod"

    [analysis.total]
    method = "length-catch-curve"
    by = ["year"]
    quarter = 1

    [analysis.autumn]
    method = "length-catch-curve"
    by = ["year"]
    quarter = 4

    [analysis.natural]
    method = "pauly-m"
    temperature = 6

    [analysis.rate]
    method = "exploitation"
    by = ["year"]
    z = { from = "total" }
    m = { from = "natural" }
"""


def corrected_copy(archive, target):
    """The archive with the first quarter's 40 cm cod counted three times over."""
    with zipfile.ZipFile(archive) as source, zipfile.ZipFile(target, "w") as copy:
        name = next(name for name in source.namelist() if name.endswith(".csv"))
        lines = []
        for line in source.read(name).decode().splitlines():
            cells = line.split(",")
            if cells[0] == "RecordType":
                header = cells
            row = dict(zip(header, cells, strict=True))
            if [row.get(key) for key in ("RecordType", "Quarter", "ValidAphiaID", "LngtClass")] == [
                "HL",
                "1",
                "126436",
                "40",
            ]:
                row["HLNoAtLngt"] = str(3 * float(row["HLNoAtLngt"]))
            lines.append(",".join(row.values()))
        copy.writestr(name, "\r\n".join(lines))
    return target


@pytest.mark.slow
def test_load_assess_correct_and_reassess(location, write, tmp_path):
    cli, archive = Cli(location), reference_path("archives/datras_bits/BITS_2009.zip")
    cli("load datras", archive)
    cli("stock add baltic-cod --species 'Gadus morhua' --survey BITS")
    lengths = cli.rows("data lengths --stock baltic-cod --quarter 1")
    assert sum(row["count"] for row in lengths) == pytest.approx(109_432.07, abs=0.005)

    cli("load parameters --stock baltic-cod", write("growth.csv", "name,value\nlinf,110\nk,0.15\n"))
    cli("plan add", write("cod.toml", PLAN))
    assert {row["state"] for row in cli.rows("reassess")} == {"updated"}
    first = cli.rows("history --stock baltic-cod")
    z, m = headline(first, "Z", analysis="total"), headline(first, "M")
    assert headline(first, "E")["value"] == pytest.approx(1 - m["value"] / z["value"])
    cli("schedule add nightly --cron '0 2 * * *'")

    corrected = corrected_copy(archive, tmp_path / "BITS_2009.zip")
    assert "--replace" in cli.refused("load datras", corrected)
    assert "2009: raised" in cli("load datras --replace", corrected).stderr
    stale = {row["analysis"]: row["reason"] for row in cli.rows("status") if row["state"] == "stale"}
    assert stale == {"total": "lengths changed (load 4 in, load 1 out)", "rate": "it draws on total, which is stale"}

    assert [(row["analysis"], row["version"]) for row in cli.rows("schedule run-due")] == [("total", 2), ("rate", 2)]
    assert cli.rows("schedule run-due") == []
    assert cli.rows("reassess") == []

    both = cli.rows("history --analysis total --quantity Z --all-versions")
    assert [row["version"] for row in both] == [1, 2]
    assert both[0]["value"] == z["value"] != both[1]["value"]
    assert all(row["identical"] for row in cli.rows(f"replay {z['run']}"))
    assert cli.rows("data lengths --stock baltic-cod --quarter 1 --as-of 1") == lengths
