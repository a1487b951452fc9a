import pytest
from reference import reference_path

from assess import AssessError

HEADER = (
    "fishstock,AssessmentYear,Purpose,Year,SSB,low_SSB,high_SSB,F,Fage,landings,units,"
    "stockSizeDescription,stockSizeUnits,fishingPressureDescription,fishingPressureUnits\n"
)


def summary(write, name, *rows):
    return write(f"{name}.csv", HEADER + "\n".join(rows) + "\n")


def row(stock="cod-old", assessed=2016, year=2013, ssb=100, purpose="Advice", bounds="NA,NA", size="SSB,tonnes"):
    return f"{stock},{assessed},{purpose},{year},{ssb},{bounds},0.4,2-4,NA,tonnes,{size},F,per year"


def test_a_summary_creates_its_stock_and_keeps_its_words(any_db, write):
    any_db.load("sag", summary(write, "a", row(bounds="80,120")))
    found = any_db.history("cod-old").set_index("quantity")
    assert list(found.index) == ["SSB", "F"]
    columns = ["value", "lower", "upper", "unit", "reported_unit", "description", "purpose", "version", "year"]
    assert list(found.loc["SSB", columns]) == [1e5, 8e4, 1.2e5, "kg", "tonnes", "SSB", "Advice", 2016, 2013]
    assert list(found.loc["F", ["value", "unit", "description"]]) == [0.4, "1/year", "F, ages 2-4"]


def test_history_converts_to_the_unit_asked_for(cli, db, write):
    db.load("sag", summary(write, "a", row(bounds="80,120")))
    shown = [(found["value"], found["lower"], found["unit"]) for found in cli.rows("history --unit t")]
    assert shown == [(100, 80, "t"), (0.4, None, "1/year")]


def test_an_index_in_the_ssb_column_is_not_ssb_and_shares_no_row_with_another(db, write):
    rows = row(assessed=2015, size="Biomass Index,NA"), row(assessed=2016, size="Abundance Index,NA")
    db.load("sag", summary(write, "a", *rows))
    assert db.history(quantity="SSB").empty
    table = db.history(quantity="stock_size", table="version")
    assert list(table["description"]) == ["Abundance Index", "Biomass Index"]


def test_purposes_of_one_year_stand_side_by_side(db, write):
    db.load("sag", summary(write, "a", row(), row(purpose="InitAdvice", ssb=90)))
    table = db.history(quantity="SSB", table="version", unit="t")
    assert table[["2016 Advice", "2016 InitAdvice"]].to_numpy().tolist() == [[100, 90]]


def test_repeated_rows_are_stored_once_and_rival_rows_refused(cli, db, write):
    assert "line 3, column SSB" in cli.refused("load sag", summary(write, "a", row(), row(ssb=101)))
    assert "2 values repeat" in cli("load sag", summary(write, "a", row(), row())).stderr
    assert len(db.history()) == 2


def test_bad_rows_can_be_skipped_and_create_no_stock(db, write):
    db.load("sag", summary(write, "a", row(), row("dab", ssb="many")), skip_bad_rows=True)
    assert list(db.stocks()["stock"]) == ["cod-old"]


def test_bounds_the_wrong_way_round_are_swapped_with_a_note(cli, db, write):
    assert "swapped" in cli("load sag", summary(write, "a", row(bounds="120,80"))).stderr
    assert db.history(quantity="SSB", unit="t")[["lower", "upper"]].to_numpy().tolist() == [[80, 120]]


@pytest.mark.slow
def test_stocks_do_not_outlive_a_refused_load_or_a_dry_run(any_db, write):
    any_db.load("sag", summary(write, "a", row()))
    with pytest.raises(AssessError, match="already loaded"):
        any_db.load("sag", summary(write, "a", row(), row("plaice")))
    with pytest.raises(AssessError, match="not a number"):
        any_db.load("sag", summary(write, "c", row("sole")), summary(write, "d", row("dab", ssb="many")))
    any_db.load("sag", summary(write, "e", row("ling")), dry_run=True)
    assert list(any_db.stocks()["stock"]) == ["cod-old"]


def test_where_two_downloads_overlap_the_later_stands(cli, db, write):
    db.load("sag", summary(write, "a", row(), row(assessed=2015, ssb=90)))
    said = cli("load sag", summary(write, "b", row(ssb=101), row(assessed=2017, ssb=110))).stderr
    assert "repeats 2 estimates of load 1, and 1 differ, of cod-old" in said
    assert list(db.history(quantity="SSB", unit="t")["value"]) == [90, 101, 110]
    assert len(db.data("estimates", "cod-old")) == 6
    db.retract(2)
    assert list(db.history(quantity="SSB", unit="t")["value"]) == [90, 100]


def test_a_replacement_names_the_stock_that_vanished(cli, write):
    cli("load sag", summary(write, "a", row(), row("plaice")))
    said = cli("load sag --replace", summary(write, "a", row())).stderr
    assert "plaice" in said
    assert "VANISHED" in said


def test_reference_points_that_disagree_are_told_apart(db, write):
    text = "StockKeyLabel,AssessmentYear,AssessmentKey,Blim,FMSY,Fpa\ncod,2018,1,100,0.3,NA\ncod,2018,2,110,0.3,NA\n"
    db.load("sag", write("points.csv", text))
    found = db.history("cod")
    assert found[["quantity", "label", "value"]].fillna("").to_numpy().tolist() == [
        ["FMSY", "", 0.3],
        ["Blim", "assessment 1", 100],
        ["Blim", "assessment 2", 110],
    ]
    assert found["unit"].isna().all()


def test_reference_points_take_the_unit_of_their_own_assessment(any_db, write):
    points = "".join(
        f"cod-old,{year},{blim},0.3\n" for year, blim in {2014: 70, 2015: 0.07, 2016: 70, 2017: 0.3}.items()
    )
    any_db.load("sag", write("points.csv", "StockKeyLabel,AssessmentYear,Blim,FMSY\n" + points))
    in_thousands = row(assessed=2015, ssb=0.1, size="SSB,thousand tonnes")
    any_db.load("sag", summary(write, "a", in_thousands, row(), row(assessed=2017, ssb=1e5)))
    expected = [[70, ""], [70_000, "kg"], [70_000, "kg"], [0.3, ""]]
    listed = any_db.data("estimates", "cod-old").query("quantity == 'Blim'")
    for found in (any_db.history(quantity="Blim"), listed):
        assert found[["value", "unit"]].round(6).fillna("").to_numpy().tolist() == expected
    assert any_db.history("cod-old", quantity="FMSY")["unit"].fillna("").tolist() == ["", *["1/year"] * 3]
    assert any_db.history(quantity="Blim", as_of=1)["unit"].isna().all()


def test_a_file_with_no_values_is_refused(cli, write):
    assert "no values" in cli.refused("load sag", write("a.csv", "fishstock,AssessmentYear,Year,SSB\nc,2018,2000,NA\n"))


def test_an_alias_joins_two_histories_and_can_be_undone(any_db, write):
    any_db.load("sag", summary(write, "a", row(), row("cod-new", 2017, ssb=110)))
    any_db.alias_stock("cod-new", "cod-old")
    any_db.load("sag", summary(write, "b", row(assessed=2015, ssb=90)))
    for code in ("cod-new", "cod-old", None):
        found = any_db.history(code, quantity="SSB", unit="t")
        assert (list(found["value"]), set(found["stock"])) == ([90, 100, 110], {"cod-new"})
    assert len(any_db.data("estimates", "cod-new")) == 6
    assert any_db.stocks()[["stock", "aliases"]].to_numpy().tolist() == [["cod-new", "cod-old"]]
    any_db.alias_stock("cod-new", "cod-old", remove=True)
    assert list(any_db.history("cod-old", quantity="SSB")["version"]) == [2015, 2016]


def test_an_alias_serves_in_the_stock_column_of_other_files(cli, db, write):
    db.add_stock("cod")
    cli("stock alias cod torsk")
    db.load("lengths", write("a.csv", "stock,year,length\ntorsk,2020,30\n"))
    assert db.data("lengths", "cod")["count"].sum() == 1


def test_an_alias_that_would_hide_or_double_anything_is_refused(cli, db, write):
    db.load("sag", summary(write, "a", row(), row("plaice"), row("cod-new", 2017)))
    assert "look like two stocks" in cli.refused("stock alias cod-old plaice")
    db.load("lengths", write("b.csv", "year,length\n2020,30\n"), stock="cod-new")
    assert "would be hidden" in cli.refused("stock alias cod-old cod-new")
    cli("stock alias cod-new cod-old")
    assert "is an alias of cod-new" in cli.refused("stock alias plaice cod-old")
    assert "own code" in cli.refused("stock alias cod-old cod-new")
    assert "is an alias" in cli.refused("stock add cod-old")


def test_a_manifest_gives_aliases(db, write):
    summary(write, "ices/a", row(), row("cod-new", 2017))
    manifest = 'name = "ices"\n[stocks.cod-new]\naliases = "cod-old"\n[[file]]\npath = "a.csv"\nkind = "sag"'
    db.load("archive", write("ices/manifest.toml", manifest))
    assert list(db.history("cod-new", quantity="SSB")["version"]) == [2016, 2017]


def test_a_created_stock_can_be_defined_once(db, write):
    db.load("sag", summary(write, "a", row()))
    db.add_stock("cod-old", species="Gadus morhua")
    assert (db.stocks()["aphia"][0], len(db.history("cod-old"))) == (126436, 2)
    with pytest.raises(AssessError, match="another definition"):
        db.add_stock("cod-old", species="Solea solea")


@pytest.mark.parametrize(("later", "flag"), [(0.11, "910 times smaller than in 2016"), (2000, None)])
def test_a_thousandfold_jump_is_flagged_on_loading_and_in_the_history(cli, write, later, flag):
    cli("load sag", summary(write, "a", row()))
    said = cli("load sag", summary(write, "b", row(assessed=2017, ssb=later))).stderr
    assert ("units may be wrong" in said) == bool(flag)
    assert [found["flag"] for found in cli.rows("history --quantity SSB")] == [None, flag]


def test_a_jump_is_flagged_in_a_table_of_ones_own(cli, db, write):
    db.add_stock("hake")
    text = "assessment,assessment_year,quantity,year,value,unit\nA,2020,SSB,2019,5,t\nB,2021,SSB,2019,5,kg"
    assert "1,000 times smaller" in cli("load estimates --stock hake", write("a.csv", text)).stderr


def test_a_change_of_unit_is_no_jump(db, write):
    db.load("sag", summary(write, "a", row(), row(assessed=2017, ssb=0.1, size="SSB,thousand tonnes")))
    found = db.history(quantity="SSB")
    assert list(found["value"]) == [1e5, 1e5]
    assert found["flag"].isna().all()


@pytest.mark.slow
def test_north_sea_cod_in_2013_through_its_change_of_code(db):
    folder = reference_path("archives/history_ices_sag")
    db.load("sag", *sorted(folder.glob("*/*.csv")))
    db.alias_stock("cod.27.47d20", "cod-347d")
    found = db.history("cod.27.47d20", year=2013, unit="t").set_index("version")
    ssb, f = (found[found["quantity"] == name]["value"].to_dict() for name in ("SSB", "F"))
    assert ssb == {2014: 57989, 2015: 118184, 2016: 116891, 2017: 107152, 2018: 99494}
    assert f == {2014: 0.398, 2015: 0.385, 2016: 0.391, 2017: 0.422, 2018: 0.44}
    assert list(db.history("cod.27.47d20", quantity="blim", unit="t")["value"]) == [107000]
