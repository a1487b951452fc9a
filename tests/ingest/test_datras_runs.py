"""Finding runs by comparing bytes must give what splitting every line gives."""

from unittest.mock import patch

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from assess.ingest.datras.runs import runs_of
from assess.ingest.datras.sections import Section, cells_of

HEADERS = ["RecordType", "HaulNo", "LngtClass", "Sex", "HLNoAtLngt"]
VARYING = [2, 4]
codes, amounts = st.sampled_from(["1", "12", "", '"1"', '"1,2"', "é"]), st.sampled_from(["3", "30", "", " 4", '"5"'])
whole = st.tuples(st.just("HL"), st.sampled_from(["1", "12"]) | codes, amounts, st.just("F") | codes, amounts)
odd = st.sampled_from(["", ",,,,", "HL,1,3,F", "HL,1,3,F,3,3", 'HL,"1,2",3,F'])


def section_of(lines, ending="\n"):
    return Section(6, HEADERS, 7, len(lines), "".join(line + ending for line in lines).encode())


@pytest.mark.slow
@settings(max_examples=200)
@example(["HL,1,3,F,3", 'HL,1,"3,F",3'], "\n", 1000)
@given(
    st.lists(whole.map(",".join), min_size=1) | st.lists(whole.map(",".join) | odd, min_size=1),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from([1, 30, 1000]),
)
def test_runs_hold_every_cell_of_every_line(lines, ending, slice_bytes):
    with patch("assess.ingest.datras.runs.SLICE_BYTES", slice_bytes):
        runs = runs_of(section := section_of(lines, ending), VARYING)
    cells, ragged = cells_of(section)
    first = {row["line"]: row for row in runs.first_lines.to_pylist()}
    rebuilt = [first[row.pop("run")] | row for row in runs.every_line.to_pylist()]
    assert (rebuilt, runs.ragged) == (cells.to_pylist(), ragged)


def test_a_quoted_comma_is_not_taken_for_two_cells():
    runs = runs_of(section_of(["HL,1,30,F,2", 'HL,1,"3,F,2"']), VARYING)
    assert [problem.line for problem in runs.ragged] == [8]


def test_only_a_change_in_a_shared_cell_starts_a_run(monkeypatch):
    monkeypatch.setattr("assess.ingest.datras.runs.SLICE_BYTES", 20)
    runs = runs_of(section_of(["HL,1,30,F,2", "HL,1,5,F,17", "HL,1,5,M,17", "HL,2,5,M,1", "HL,2,6,M,1"]), VARYING)
    assert runs.every_line["run"].to_pylist() == [7, 7, 9, 10, 10]
