import pytest

from assess.ingest.kind import kind_named

KINDS = ("at-length", "fleet-catch", "compositions", "season-timing", "growth-tags")
CATCH = "year,fleet,kind,catch,unit,cv,discard_mortality\n"
SHARES = "year,kind,sample_size,length_mid,proportion\n"


@pytest.fixture
def load(cli, write):
    cli("stock add crab --length-unit cm")
    return lambda kind, text, status=0, name="table.csv": cli(
        f"load {kind} --stock crab", write(name, text), status=status
    )


def test_each_template_loads_and_is_listed_on_both_engines(any_db, write):
    any_db.add_stock("crab", length_unit="mm")
    for kind in KINDS:
        lines = kind_named(kind).read.example
        any_db.load(kind, write(f"{kind}.csv", "\n".join(lines)), stock="crab")
        assert len(any_db.data(kind, stock="crab")) == len(lines) - 1


def test_units_are_converted(load, cli):
    load("fleet-catch", CATCH + "2020,pots,Landings,2.5,tonnes,0.1,0.2\n2021,pots,retained,3,thousands,0.1,0.2")
    listed = [(row["kind"], row["catch"], row["catch_unit"]) for row in cli.rows("data fleet-catch --stock crab")]
    assert listed == [("retained", 2500, "kg"), ("retained", 3000, "number")]
    load("at-length", "lower_mm,upper_mm,weight (g),mature\n100,105,580,0")
    (row,) = cli.rows("data at-length --stock crab")
    assert (row["length_from"], row["length_to"], row["weight_kg"]) == pytest.approx((10, 10.5, 0.58))


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("fleet-catch", CATCH + "2020,pots,kept?,1,t,0.1,0.2", "not a kind of catch"),
        ("fleet-catch", CATCH + "2020,pots,total,1,mm,0.1,0.2", "not a unit of weight or number"),
        ("fleet-catch", CATCH + "2020,pots,total,1,t,0.1,20", "not a percentage"),
        ("fleet-catch", CATCH + "2020,pots,total,1,t,,\n2020,pots,total,2,t,,", "given twice"),
        ("compositions", SHARES + "2020,total,50,10,0.5\n2020,total,60,11,0.5", "differs within one composition"),
        ("compositions", SHARES + "2020,total,50,10,0\n2020,total,50,11,0", "zero in every class"),
        ("at-length", "length_from,length_to\n10,11\n12,13", "not where the class before it ends"),
        ("at-length", "length_from,length_to,weight\n10,11,0.5", "weight_kg or weight_g"),
        ("season-timing", "year,fishery_time,fishery_to_mating\n2020,0.7,0.6", "after the end of the year"),
        ("growth-tags", "release_length,length,years_at_liberty\n10,11,1.5", "not a whole number"),
        ("recaptures", "release_length,length,days,fate\n10,11,400,eaten", "not a fate"),
    ],
)
def test_a_bad_file_is_refused_by_name(load, kind, text, message):
    said = load(kind, text, status=1).stderr
    assert message in said
    assert "table.csv" in said


def test_a_catch_is_never_loaded_twice(load):
    load("fleet-catch", CATCH + "2020,pots,total,1,t,0.1,0.2")
    assert "counted twice" in load("fleet-catch", CATCH + "2020,pots,total,2,t,0.1,0.2", 1, "other.csv").stderr
