"""The date of each data cut-off."""

import datetime

import pytest

import gmtp
from gmtp import DesignWarning, InputError

DESIGN = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["OS"]), gmtp.Looks([200, 260, 320]))
P = {"OS": [0.2, 0.1]}
TABLE = """hypothesis,analysis,date,events,scale,better,estimate,se
OS,1,14.03.2025,204,ratio,less,0.85,0.14
OS,2,03/04/2026,262,ratio,less,0.8,0.124
OS,3,2027-01-01,,ratio,less,,
"""


def test_the_dates_of_a_table_reach_the_result_and_the_report(tmp_path):
    (path := tmp_path / "results.csv").write_text(TABLE)
    result = DESIGN.test(gmtp.read_estimates(path))
    assert result.dates == ["14.03.2025", "03/04/2026"]
    gmtp.write_report(result, tmp_path / "results.html")
    page = (tmp_path / "results.html").read_text("utf-8")
    assert "14 March 2025" in page
    assert "(data cut-off 03/04/2026)" in page  # It may be March or April, so it stays as written.
    with pytest.raises(InputError, match=r"analysis 1 is '2025-03-15', but the table"):
        DESIGN.test(gmtp.read_estimates(path), dates=["2025-03-15"])


def test_dates_can_be_given_as_text_or_as_dates():
    result = DESIGN.test(P, dates=[None, datetime.datetime(2026, 3, 14, 12)])
    assert result.dates == [None, "2026-03-14"]
    assert "with the data cut-off 14 March 2026" in repr(result)
    assert DESIGN.test(P).dates == [None, None]


def test_dates_that_fall_get_a_warning():
    with pytest.warns(DesignWarning, match="is not after that of analysis 1"):
        DESIGN.test(P, dates=["2026-03-14", "2025-03-14"])


@pytest.mark.parametrize(
    "dates", [["soon"], [20260314], ["2026-02-30"], [None, None, "2026-03-14"], "2026-03-14"]
)
def test_what_is_no_list_of_dates_so_far_is_refused(dates):
    with pytest.raises(InputError, match="date"):
        DESIGN.test(P, dates=dates)
