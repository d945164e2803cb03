"""A simulated power never reads as certain, and its stated error is the largest of the binomial ones."""

import numpy as np
import pytest

import gmtp
from tests.readback import documents
from tests.report.rebuilding import rows_of

PROCEDURE = gmtp.ClosedProcedure(gmtp.catalog.bonferroni(2))


def plan_with(rejections, path):
    """The plan for 10,000 trials, of which the first so many reject each hypothesis."""
    p = np.where(np.arange(10_000)[:, None] < rejections, 0.0, 1.0)
    gmtp.write_report(PROCEDURE, path, power=gmtp.simulate_power(PROCEDURE, p_values=p))
    return documents.of_file(path)


@pytest.mark.parametrize(
    ("rejections", "text"), [(10_000, ">99.9%"), (9996, ">99.9%"), (9994, "99.9%"), (4, "<0.1%")]
)
def test_a_power_is_capped_even_if_every_trial_rejects(rejections, text, tmp_path):
    blocks = plan_with([rejections] * 2, tmp_path / "plan.html")
    assert [row["Power"] for row in rows_of(blocks, "rejecting each hypothesis")] == [text, text]
    assert [row["Estimate"] for row in rows_of(blocks, "Operating characteristics")[:2]] == [text, text]


def test_the_stated_error_is_that_of_the_least_certain_power(tmp_path):
    """A power of 0.8 has the error sqrt(0.8 * 0.2 / 10,000) = 0.004; the number of rejections has more."""
    text = documents.all_text(plan_with([9000, 8000], tmp_path / "plan.html"))
    assert "at most 0.40 percentage points" in text
