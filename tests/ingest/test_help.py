"""Dry runs, templates, skipped rows and warnings."""

import re

import pytest
from datras_files import ca, exchange, hh, hl
from reference import ROOT
from table_files import xlsx

from assess import AssessError
from assess.ingest.kind import all_kinds
from assess.ingest.tidy import TidyReader

BAD = "year,length,count\n2020,20,5\n2020,abc,1\n2020,21\n2020,22,-1\n2020,23,2\n"


@pytest.fixture
def cod(db):
    db.add_stock("cod", aphia=126436)
    return db


def test_a_dry_run_shows_how_the_file_was_understood(cod, cli, write):
    path = write("a.csv", "Muestreo\nFecha;Talla (mm);Sexo\n13/02/2020;205,5;H\n01/03/2020;300;\n")
    said = cli("load lengths --stock cod --dry-run --constant gear=trap", path).stderr
    assert "separated by semicolons, with the header on line 2; 2 rows" in said
    assert "date <- 'Fecha': 2020-02-13 to 2020-03-01" in said
    assert "length <- 'Talla (mm)': 205.5 to 300" in said
    assert "sex <- 'Sexo': 'female'; 1 empty" in said
    assert "gear <- a constant: 'trap'" in said
    assert cod.loads().empty


def test_options_from_the_command_line_are_applied_stored_and_recognised_again(cod, cli, write):
    path = write("a.csv", "date;sp;s;length;n\n1/2/2020;a;1;11;1.400\n1/2/2020;b;2;13;3\n1/2/2020;c;2;13;9\n")
    command = "load lengths --stock cod --where sp=a --where sp=b --map sex=s --recode sex:1=m --recode sex:2=f"
    command += " --decimal comma --date-order mdy --midpoints --measure count --layout long --encoding utf-8"
    cli(command, path)
    assert cod.data("lengths", "cod", where={"month": 1}).to_numpy().tolist() == [
        [2020, "female", 12, 3],
        [2020, "male", 10, 1400],
    ]
    assert "date_order = mdy" in cli("loads 1").stdout
    assert cli.rows(command, path)[0]["state"] == "unchanged"
    assert "--decimal must be one of point, comma" in cli.refused("load lengths --stock cod --decimal dot", path)


@pytest.mark.slow
def test_every_template_loads_as_it_is(cod, cli, tmp_path):
    with_example = [
        name for name, kind in all_kinds().items() if isinstance(kind.read, TidyReader) and kind.read.example
    ]
    assert len(with_example) >= 10
    for name in sorted(with_example, key=lambda name: name in ("recaptures", "catches")):
        cli(f"template {name} --output", tmp_path / f"{name}.csv")
        assert cod.load(name, tmp_path / f"{name}.csv", stock=None if name in ("hauls", "strata", "sag") else "cod")[
            "rows"
        ][0]
    assert cli("template lengths").stdout == (tmp_path / "lengths.csv").read_text()
    assert "File exists" in cli.refused("template lengths --output", tmp_path / "effort.csv")
    assert "as they are downloaded" in cli.refused("template datras")


def test_the_commands_of_the_manual(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^assess (.*)", (ROOT / "docs" / "files.md").read_text(encoding="utf-8"), re.MULTILINE)
    for command in commands:
        cli(command)
    assert sum(row["count"] for row in cli.rows("data lengths --stock snapper")) == 50


def test_bad_rows_are_skipped_only_when_asked_and_kept_with_the_load(any_db, write, caplog):
    any_db.add_stock("cod")
    with pytest.raises(AssessError, match=r"(?s)has 3 problems.*--skip-bad-rows"):
        any_db.load("lengths", write("a.csv", BAD), stock="cod")
    (load,) = any_db.load("lengths", write("a.csv", BAD), stock="cod", skip_bad_rows=True)["load"]
    assert any_db.data("lengths", "cod")["count"].tolist() == [5, 2]
    rejects = any_db.loads(load, rejects=True)
    assert rejects[["line", "column", "value"]].to_numpy().tolist() == [
        [3, "length", "abc"],
        [4, "", "2020 | 21"],
        [5, "count", "-1"],
    ]
    assert rejects["reason"][2].startswith("negative")
    assert "bad on 3 lines was skipped" in caplog.text

    any_db.load("lengths", write("b.csv", "year,length\n2021,210\n2021,220\n"), stock="cod")
    assert "median length is 210 cm, but those loaded for cod average 20.86 cm" in caplog.text


def test_rejects_from_the_command_line(cod, cli, write):
    cli("load lengths --stock cod --skip-bad-rows", write("a.csv", "length,2019,2020\n10,x,2\n12,1,3\n"))
    assert [(row["line"], row["column"]) for row in cli.rows("loads 1 --rejects")] == [(2, "2019")]
    assert cod.data("lengths", "cod")["count"].sum() == 6
    assert "No row is sound" in cli.refused(
        "load lengths --stock cod --skip-bad-rows", write("b.csv", "year,length\n2020,x\n")
    )


def test_skipping_a_row_does_not_change_how_the_others_are_read(read):
    assert read("date,length\n02/13/2020,x\n02/03/2020,20\n", skip_bad_rows=True).days() == ["2020-02-03"]


def test_datras_skips_bad_rows_and_the_lengths_of_a_bad_haul(cod, write):
    hauls = [hh(), hh(HaulNo=2, Day=31)]
    lengths = [hl(HLNoAtLngt="x"), hl(LngtClass=31), hl(Sex="F", LngtCode=7), hl(HaulNo=2), hl(HaulNo=2, LngtClass=31)]
    cod.load("datras", write("a.csv", exchange(*hauls, *lengths, ca(), ca(IndWgt=-1))), skip_bad_rows=True)
    assert cod.data("lengths", "cod")[["length", "count"]].to_numpy().tolist() == [[31, 4]]
    assert len(cod.data("fish", "cod")) == 1
    rejects = cod.loads(1, rejects=True)
    assert dict(zip(rejects["line"], rejects["column"], strict=True)) == {
        3: "Day",
        5: "HLNoAtLngt",
        7: "LngtCode",
        8: "HaulNo",
        9: "HaulNo",
        12: "IndWgt",
    }


def test_a_repeated_datras_haul_cannot_be_skipped(read):
    with pytest.raises(AssessError, match="repeats the haul"):
        read(exchange(hh(), hh(), hl(), hl()), "datras", skip_bad_rows=True)


def test_datras_that_has_been_through_a_spreadsheet(read):
    text = exchange(hh(), hl(SubFactor=2.5), ca())
    clean = read(text, "datras").tables
    assert clean["length_sample"][0]["raising_factor"] == 2.5
    assert read(exchange(hh(HaulNo=1.0), hl(SubFactor=2.5), ca()), "datras").tables == clean
    resaved = ("Export\n" + text.replace(",", ";").replace(".", ",")).encode("utf-16")
    assert read(resaved, "datras").tables == clean
    assert read(xlsx([line.split(",") for line in text.splitlines()]), "datras").tables == clean
    with pytest.raises(AssessError, match="limit of 100,000 characters in a line"):
        read(text + "x" * 200_000, "datras")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("year,length\n2020,24\n2020,25\n2020,240\n", "implausibly great (up to 240 cm) on 1 row, first on line 4"),
        ("year,length\n2020,2400\n", "implausibly great (up to 2,400 cm)"),
        ("date,year,length\n2020-01-05,2020,20\n2020-01-05,2019,20\n", "year column contradicts the date on 1 row"),
        (
            "year,Espèce,length\n2020,cod,20\n2020,Cod,20\n2020,ling,20\n2020,cod,20\n",
            "is not 'cod' but 'ling' on 1 row",
        ),
        ("year,gear,length\n2020,Trap,20\n2020,trap,20\n", "'Trap' and 'trap' look like one"),
        ("length,2020,2021\n10,0.4,20\n12,0.6,40\n", "counts add up to 1 on 2 rows"),
        ("year,length\n2020,0\n2020,20\n", "length is 0 on 1 row"),
        ("year,n,length\n" + "".join(f"2020,{n},20\n" for n in range(1, 8)), "counts run 1, 2, 3"),
    ],
)
def test_the_plausible_but_wrong_is_warned_of(read, text, warning):
    assert any(line.startswith("Warning: ") and warning in line for line in read(text).notes.splitlines())


def test_ordinary_lengths_earn_no_warning_until_linf_belies_them(cod, write, caplog):
    path = write("a.csv", "year,length,count\n2020,8,500\n2020,9,300\n2020,40,30\n")
    cod.load("lengths", path, stock="cod", dry_run=True)
    assert not [record for record in caplog.records if record.levelname == "WARNING"]
    cod.load("parameters", write("p.csv", "name,value\nlinf,110\n"), stock="cod")
    cod.load("lengths", path, stock="cod", unit="mm")
    assert "median length is 0.8 cm, but cod has a linf of 110 cm" in caplog.text


def test_a_stock_that_vanishes_from_a_replaced_file_is_a_warning(db, write, caplog):
    """The year's total is as it was, so only the stocks show the loss."""
    db.add_stock("ling")
    db.add_stock("tusk")
    db.load("lengths", write("both.csv", "stock,year,length,count\nling,2020,20,5\ntusk,2020,20,5\n"))
    db.load("lengths", write("both.csv", "stock,year,length,count\nling,2020,20,10\n"), replace=True)
    assert any("tusk" in record.message for record in caplog.records if record.levelname == "WARNING")
