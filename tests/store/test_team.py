"""The manual's way to share a database works for every member."""

import re

import pytest
from reference import ROOT

import assess


@pytest.mark.slow
def test_one_member_can_work_in_the_database_that_another_made(postgresql, write):
    manual = (ROOT / "docs" / "team.md").read_text(encoding="utf-8")
    with postgresql.engine.connect() as connection:
        for statement in re.search(r"```sql(.*?)```", manual, re.DOTALL)[1].strip().splitlines():
            connection.exec_driver_sql(statement)
    ann, bob = (postgresql.url.set(username=name, database="fisheries").render_as_string() for name in ("ann", "bob"))
    with assess.open(ann) as db:
        db.add_stock("cod")
    with assess.open(bob) as db:
        db.load("lengths", write("lengths.csv", "year,length,count\n2020,30,4\n"), stock="cod")
        assert db.data("lengths", "cod")["count"].tolist() == [4]
        assert set(db.check()["state"]) == {"ok"}
