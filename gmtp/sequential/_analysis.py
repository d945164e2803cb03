"""One analysis of a trial: from a user's results and conduct, and any past, to the decisions."""

from dataclasses import replace

from gmtp.procedure._sides import PValues
from gmtp.sequential import _earlier
from gmtp.sequential._departures import Departures
from gmtp.sequential._history import History, decided
from gmtp.sequential._observations import check_absent_looks, read_observations
from gmtp.sequential._past import check_boundaries_stay, past_of_amended, with_past
from gmtp.sequential._sequential_design import SequentialDesign


def analysed(
    design: SequentialDesign,
    values: PValues,
    departures: Departures,
    method: str,
    earlier: History | None = None,
) -> History:
    """Decide the analyses so far. Whatever would change those of the ``earlier`` result is refused."""
    if earlier is not None:
        values = _earlier.with_earlier_values(design, values, earlier)
        departures = replace(with_past(design, departures, _earlier.past_of(earlier)), is_continued=True)
    if design.amendments:
        departures = with_past(design, departures, past_of_amended(design))
    data = read_observations(design, values, departures)
    if earlier is not None:
        check_boundaries_stay(design, data.timetable, data.present, _earlier.past_of(earlier))
    history = decided(design, data, by_closure=method == "closure" or not design.has_shortcut)
    check_absent_looks(design, data, history.rejected_at, history.futile_at)
    if earlier is not None:
        _earlier.check_decisions_stay(history, earlier)
    return history
