"""Imported stocks keep their names, and are found by them and by their former codes."""

import pytest

NAMED = """
fishstock,AssessmentYear,StockDescription,SpeciesName,EcoRegion,Year,SSB
a,2020,Old name,Made upus,North Sea,2019,10
a,2021,Northern blenny,Made upus,North Sea,2020,10
b,2021,Southern blenny,Made upus,Bay of Biscay,2020,10
cod.27.47d20,2021,,,,2020,10
"""


def codes(cli, options):
    return sorted({row["stock"] for row in cli.rows(options)})


def test_names_are_kept_until_their_load_is_retracted(any_db, write):
    any_db.load("sag", write("named.csv", NAMED))
    described = any_db.stocks().set_index("stock")[["name", "species", "region"]]
    assert described.loc["a"].tolist() == ["Northern blenny", "Made upus", "North Sea"]
    assert described.loc["cod.27.47d20", "species"] == "Gadus morhua"
    any_db.retract(1)
    assert any_db.stocks(search="blenny").empty


@pytest.mark.parametrize("command", ["verdicts", "stock list"])
def test_stocks_are_found_by_name_species_and_region(cli, db, write, command):
    db.load("sag", write("named.csv", NAMED))
    assert codes(cli, f"{command} --search blenny") == ["a", "b"]
    assert codes(cli, f"{command} --species gadus") == ["cod.27.47d20"]
    assert codes(cli, f"{command} --region 'north sea'") == ["a", "cod.27.47d20"]
    assert codes(cli, f"{command} --region biscay --species gadus") == []


def test_a_name_given_for_a_code_is_answered_with_the_code(cli, db, write):
    db.load("sag", write("named.csv", NAMED))
    assert "cod.27.47d20" in cli.refused("history --stock 'North Sea cod'")


@pytest.fixture
def recoded(db, write):
    """`new` has the landings of `old`, and `other` has its own."""
    stocks = {"old": (2016, 1000), "new": (2017, 1000), "other": (2017, 3000)}
    rows = [
        f"{code},{made},{2005 + n},{first + 37 * n},tonnes\n"
        for code, (made, first) in stocks.items()
        for n in range(8)
    ]
    return write("landings.csv", "fishstock,AssessmentYear,Year,landings,units\n" + "".join(rows))


def test_former_codes_are_suggested_and_the_suggestion_loads(any_db, recoded, tmp_path, caplog):
    any_db.load("sag", recoded)
    assert "suggest-aliases" in caplog.text
    likely = any_db.suggest_aliases()
    assert likely.values.tolist() == [["new", "old", 8]]
    likely.to_csv(tmp_path / "aliases.csv", index=False)
    any_db.load_aliases(tmp_path / "aliases.csv")
    assert set(any_db.history("new")["version"]) == {2016, 2017}
    assert any_db.suggest_aliases().empty


def test_one_bad_alias_refuses_the_file_by_its_line(cli, db, write, recoded):
    db.load("sag", recoded)
    assert "line 3" in cli.refused("stock load-aliases", write("aliases.csv", "stock,alias\nnew,old\nnew,other\n"))
    assert "header" in cli.refused("stock load-aliases", write("bare.csv", "new,old\n"))
    assert db.stocks()["aliases"].isna().all()
