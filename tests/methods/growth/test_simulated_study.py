import pytest


@pytest.mark.slow
def test_the_simulated_stock_goes_from_lengths_to_status_with_intervals(db):
    compared = db.demo("simulated-sardine").set_index(["quantity", "label"])
    timing = compared["unit"] == "year"
    assert compared["note"].str.startswith("simulated").all()
    assert list(compared["computed"][timing]) == pytest.approx(list(compared["published"][timing]), abs=1 / 12)
    assert list(compared["computed"][~timing]) == pytest.approx(list(compared["published"][~timing]), rel=0.25)

    status = db.history("simulated-sardine").query("quantity in ('K', 'M', 'Z', 'E', 'SPR', 'YPR')")
    assert status["quantity"].nunique() == 6
    assert (status["lower"] < status["upper"]).all()
