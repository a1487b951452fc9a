import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from assess.support.tables import decode_table, encode_table, in_canonical_order, plain_records, typed_frame

TYPES = {"year": "int", "value": "float", "note": "text", "day": "date", "flag": "bool"}
days = st.dates(datetime.date(1800, 1, 1), datetime.date(2200, 1, 1))
cells = (
    st.integers(-(2**40), 2**40),
    st.floats(allow_nan=False).map(lambda x: x + 0.0),
    st.text(),
    days,
    st.booleans(),
)
rows = st.lists(st.tuples(*(st.none() | cell for cell in cells)), max_size=8)


@pytest.mark.slow
@given(rows)
def test_a_table_survives_encoding_exactly(values):
    frame = typed_frame(values, TYPES)
    decoded = decode_table(encode_table(frame))
    assert plain_records(decoded) == plain_records(frame)
    assert encode_table(decoded) == encode_table(frame)


@given(rows, st.randoms())
def test_row_order_leaves_no_mark(values, random):
    shuffled = random.sample(values, len(values))
    first, second = (encode_table(in_canonical_order(typed_frame(table, TYPES))) for table in (values, shuffled))
    assert first == second


def test_a_column_of_missing_numbers_stays_numeric():
    frame = typed_frame([(None, None, None, None, None)], TYPES)
    assert list(decode_table(encode_table(frame)).dtypes) == list(frame.dtypes)
