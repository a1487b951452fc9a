"""Stored runs and bundles are verified against these encodings, so changing one is a change of format."""

import datetime

from assess.runs.job import Group, Job, Setting
from assess.support.tables import encode_table, typed_frame

TABLE = (
    b'[{"name":"year","type":"int","values":[2020,null]},{"name":"day","type":"date","values":["2020-02-29",null]},'
    b'{"name":"count","type":"float","values":[0.1,3.0]},{"name":"area","type":"text","values":["\\u00d8",null]}]'
)


def test_the_encoding_of_a_table_is_fixed():
    rows = [(2020, datetime.date(2020, 2, 29), 0.1, "Ø"), (None, None, 3, None)]
    assert encode_table(typed_frame(rows, {"year": "int", "day": "date", "count": "float", "area": "text"})) == TABLE


def test_the_fingerprint_of_a_job_is_fixed():
    group = Group(2020, "male", {"m": Setting(0.2, "analysis", 0.05, "longevity", run_id=3, lower=0.1, upper=0.4)})
    job = Job("length-cohort", 1, ("year", "sex"), (group,), {"lengths": TABLE}, 1, "cm", 1)
    assert job.fingerprint() == "9d6dd90a3e96b1233c8009e1c9ce2a47f4c8d548ae40ae1c80f635b5459e43dc"
