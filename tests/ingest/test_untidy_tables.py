"""Headers, rows that are not data, numbers, dates and units."""

import pytest

from assess import AssessError

CLEAN = {(2020, 205): 1400, (2021, 210): 3}


@pytest.mark.parametrize(
    "text",
    [
        "Cod survey\nStock:,cod\n\nyear,length,count\n2020,20.5,1400\n,,\n2021,21,3\n\nSource: our own survey\n",
        " YEAR , Total Length (cm) , Frequency \n 2020 , 20.5 , 1400 \n2021,21,3\nTotal,,1403\n",
        "sep=;\nAnnée;Longueur;Effectif\n2020;20,5;1 400\n2021;21;3\n",
        "año;talla;frecuencia\n2020;20,5;1.400\n2020;Subtotal;1.400\n2021;21;3\n",
        'ano,comprimento,frequência\n2020,"20,5",1400\n2021,21,3\n',
        'year,length,count\n2020,20.5,"1,400"\n2021,21,3\n',
        "year,length_mm,n,\n2020,205,1400,\nyear,length_mm,n,\n2021,210,3,\n",
        "year,length,count\n-,mm,thousands\n2020,205,1.4\n2021,210,0.003\n",
        "year,length_mm,count\n,mm,\n2020,205,1400\n2021,210,3\n",
        "year,length,unit,count\n2020,205,mm,1400,\n2021,21,cm,3,\n",
        '"year" "length" "count"\n"1" 2020 20.5 1400\n"2" 2021 21 3\n',
        "year,length,count,remark\n# measured at sea, by hand\n2020.0,2.05e1,1400\n2021,21,3,torn\n",
    ],
)
def test_untidy_tables_equal_the_clean_one(read, text):
    assert read(text).counts() == pytest.approx(CLEAN)


def test_whatever_is_left_out_is_noted(read):
    notes = read("Cod survey\nyear,length,count,observer\n2020,20.5,1400,A\nTotal,,1400,\n").notes
    assert "starting 'Cod survey', taken as a title" in notes
    assert "1 row left out as a total, first on line 4" in notes
    assert "Columns not used: observer" in notes
    assert "--map date=hauled" in read("year,hauled,length\n2020,5/4/2020,20\n").notes


def test_a_code_called_total_is_data_unless_it_is_a_sum(read):
    table = "fleet,year,catch\ntrawl,2020,5\nline,2020,7\nTotal,2020,{}\n"
    assert read(table.format(12), "effort").column("effort", "catch") == [5, 7]
    kept = read(table.format(40), "effort")
    assert kept.column("effort", "catch") == [5, 7, 40]
    assert "If it sums other rows, they count twice" in kept.notes
    assert read("name,value,unit\nlinf,60,cm\nTotal,60,\n", "parameters").column("parameter", "name") == ["linf"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,length,count,remark\n2020,20,5,3,\n2020,21,3,\n2020,22,3,\n", "line 2: 5 cells under a header of 4"),
        ("year,length,weight\n2020,20,80\n2020,2190\n", "line 3: 2 cells under a header of 3"),
        ("year;length;count\n2020;20;1.400\n", "'1.400' .line 2, column count.*--decimal"),
        ("year\tlength\tcount\n2020\t20\t1.400\n2020\t21\t14\n2020\t22\t9\n", "--decimal"),
        ("year;length\n2020;20,5\n2020;21,5\n2020;22.5\n", "line 4.*not written with a decimal comma"),
        ("date,length\n01/02/2020,20\n", r"2020-02-01 \(--date-order dmy\) or 2020-01-02 \(--date-order mdy\)"),
        ("date,length\n13/02/2020,20\n02/13/2020,20\n", "mixes orders of day and month"),
        ("date,length\n2021-02-30,20\n", "line 2, column date, value '2021-02-30': not a date"),
        ("date,length\n15-Mar,20\n", "not a date"),
        ("year,month,day,length\n2021,2,30,20\n", "not a day of that month"),
        ("year,sex,length\n2020,1,20\n", "--recode sex:1=male"),
        ("year,fork length,total length\n2020,20,21\n", "could each be length"),
        ("year,length,count (x100)\n2020,20,1\n", "'x100', in the header .* is not a unit"),
        ("Lengths in mm\nyear,length\n2020,200\n", "title of table says mm.*--unit"),
        ("year,length_mm\n,cm\n2020,20\n", "the unit cm on line 2, under 'length_mm'"),
        ("length,count\n20,1\n", "--constant year=YEAR"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_with_the_remedy(read, text, message):
    with pytest.raises(AssessError, match=message):
        read(text)


def test_options_settle_what_a_file_cannot(read):
    numbers = "year;length;count\n2020;20;1.400\n"
    assert [read(numbers, decimal=mark).counts("year")[2020] for mark in ("point", "comma")] == [1.4, 1400]
    dates = "date,length\n01-02-03,20\n"
    days = [read(dates, date_order=order).days()[0] for order in ("dmy", "mdy", "ymd")]
    assert days == ["2003-02-01", "2003-01-02", "2001-02-03"]
    assert read("year,n,length\n2020,7,20\n", mapping={"count": ""}).counts("year") == {2020: 1}
    with pytest.raises(AssessError, match="but --unit is cm"):
        read("year,length (mm)\n2020,200\n", unit="cm")


@pytest.mark.parametrize(
    ("header", "row"),
    [("date,month", "01/02/2020,Feb"), ("Date (dd/mm/yyyy)", "01/02/2020"), ("date", "01.02.2020")],
)
def test_other_evidence_shows_the_order_of_day_and_month(read, header, row):
    assert read(f"{header},length\n{row},20\n").days() == ["2020-02-01"]


def test_time_is_never_more_precise_than_the_file(read):
    found = read("date,length\n2020,20\n2020-03,20\nApr-21,20\n2021 Q3,20\n")
    assert found.days() == [None] * 4
    assert list(found.counts("year", "quarter", "month")) == [
        (2020, None, None),
        (2020, 1, 3),
        (2021, 2, 4),
        (2021, 3, None),
    ]
    assert read("annee,mois,jour,taille\n2020,août,08,20\n").days() == ["2020-08-08"]


def test_sex_in_four_languages(read):
    codes = ["M", "macho", "Mâle", "F", "H", "hembra", "femelle", "Fêmea", "U", "indet.", ""]
    found = read("year,sexo,length\n" + "".join(f"2020,{code},20\n" for code in codes))
    assert found.counts("sex") == {"male": 3, "female": 5, None: 3}


def test_units_in_headers_reach_every_kind(read):
    effort = read("year,Effort (boat days),Catch (t)\n2020,10,2.5\n", "effort").tables["effort"][0]
    assert (effort["effort_unit"], effort["catch"], effort["catch_unit"]) == ("boat-day", 2500, "kg")
    haul = read("survey,haul,year,Duration (h),Distance (m)\nS,1,2020,0.5,2500\n", "hauls").tables["haul"][0]
    assert (haul["duration_min"], haul["distance_m"]) == pytest.approx((30, 2500))
    fish = read("year,Length (in),weight_kg\n2020,10,1.5\n", unit="inch").tables["fish"][0]
    assert (fish["length_mm"], fish["weight_kg"]) == (254, 1.5)


def test_codes_stay_text(read):
    found = read('year,haul,length\n2020,007,20\n2020,1.10,20\n2020,35E7,20\n2020,="01",20\n2020,NA,20\n')
    assert list(found.counts("haul")) == ["007", "1.10", "35E7", "01", "NA"]
    assert list(read("year,haul,length\n2020,1.0,20\n2020,12.0,20\n").counts("haul")) == ["1", "12"]


def test_constants_filters_and_recodes(read):
    text = "Species,Kind,sex,length\ncod,11.0,1,20\nCOD,12,2,21\ncod,13,2,22\nling,11,1,90\n"
    options = {"constants": {"year": "2020"}, "recodes": {"sex": {"1": "male", "2": "f"}}}
    found = read(text, filters={"species": ["cod"], "kind": ["11", "12"]}, **options)
    assert found.counts("year", "sex", "length_mm") == {(2020, "male", 200): 1, (2020, "female", 210): 1}
    assert "1 row left out because species is not cod" in found.notes
    with pytest.raises(AssessError, match="No row of table has species hake; it has 'cod', 'COD', 'ling'"):
        read(text, filters={"species": ["hake"]}, **options)
    with pytest.raises(AssessError, match="--constant year=20x0: not a number"):
        read(text, constants={"year": "20x0"})


def test_parameters_and_estimates_are_converted_and_checked(read):
    found = read("Parámetro;Valor;Unidad\nL_inf;62,5;NA\nK;0,1;1/month\n", "parameters")
    assert found.column("parameter", "value") == pytest.approx([625, 1.2])
    header = "assessment,assessment year,quantity,year,value,unit,lower\n"
    assert read(header + "A,2020,biomass,2019,12.5,t,9\n", "estimates").column("estimate", "lower") == [9000]
    with pytest.raises(AssessError, match="not a unit for Z"):
        read(header + "A,2020,z,2019,0.5,kg,\n", "estimates")


def test_no_word_of_a_unit_is_lost(read):
    assert read("year,catch_1000_t\n2020,2\n", "effort").column("effort", "catch") == [2e6]
    for header, unit in {"effort_boat_days": "boat-day", "TrapDays": "trap-day", "Effort in hours": "hour"}.items():
        found = read(f"year,{header}\n2020,2\n", "effort", mapping={"effort": header})
        assert found.column("effort", "effort_unit") == [unit]
    with pytest.raises(AssessError, match="value 'kg': not t, as the header says"):
        read("year,Catch (t),catch_unit\n2020,1,tonnes\n2021,1,kg\n", "effort")
    assert "The title says 'in thousands'" in read("Numbers in thousands\nlength,2019,2020\n10,1,2\n").notes
