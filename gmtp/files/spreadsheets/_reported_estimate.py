"""The estimate that a row of a table reports, with its standard error and its interval."""

import math
import re
from dataclasses import dataclass, replace
from decimal import Decimal

from gmtp.common._errors import InputError, brief, quoted
from gmtp.files.spreadsheets._cells import (
    SheetRow,
    check_not_split,
    folded,
    interval_in,
    is_number,
    is_value,
    number_in,
    plain_number,
)
from gmtp.files.spreadsheets._headings import (
    ESTIMATE,
    STATISTIC,
    null_of,
    says_percent,
    says_ratio,
    without_asides,
    words,
)
from gmtp.files.spreadsheets._intervals import IntervalFields
from gmtp.files.spreadsheets._records import Cell, Record, Records, text_in

SURVIVAL, BINARY, CONTINUOUS = "hazard ratio", "difference in rates", "difference in means"
_HR = r"(?:hr|haz(?:ard)? ?ratio(?: hr)?)"
_OR = r"(?:or|rr|(?:odds |risk |rate )?ratio(?: or| rr)?|relative risk|odds)"
#: For each scale: its headings, and the measures for which it can hold.
_SCALES = {
    "ratio": (rf"{_HR}|exp coef", [SURVIVAL]),
    "log": (rf"(?:log|ln) ?{_HR}", [SURVIVAL]),
    "coefficient": (r"coef(?:f|ficient)?|beta", [SURVIVAL, CONTINUOUS]),
    "rates": (
        r"(?:risk|rate|proportion) diff(?:erence)?(?: rd)?|rd|difference in (?:rates|proportions)",
        [BINARY],
    ),
    "means": (r"(?:ls ?)?means? diff(?:erence)?|md|difference in (?:ls ?)?means", [CONTINUOUS]),
    "difference": (r"(?:treatment )?diff(?:erence)?", [BINARY, CONTINUOUS]),
    "any": (
        r"(?:(?:point|parameter|effect) )?est(?:imate)?s?|(?:treatment )?effect|(?:param|estimated) value",
        [SURVIVAL, BINARY, CONTINUOUS],
    ),
    "other ratio": (_OR, [BINARY]),
    "other log": (rf"(?:log|ln) ?{_OR}", [BINARY]),
}
_RATIOS, _LOGS = ("ratio", "other ratio"), ("log", "other log")
_NEEDS = {SURVIVAL: "'log HR' or 'HR'", BINARY: "'difference'", CONTINUOUS: "'difference'"}
_ERROR = r"(?:robust )?(?:a?s ?e|std ?err(?:or)?|st err(?:or)?|standard ?errors?)"
_MEASURE = re.compile(r"(?:\w+ )?(?:measure|metric|scale|type)|statistic|estimation parameter")
_THOUSANDS = re.compile(r"[+−–-]?[1-9]\d{0,2}[.,]\d{3}")
#: A hazard ratio with two decimals gives its log to about this.
_ROUNDING = 0.02


def _plain(heading: str) -> str:
    return " ".join(word for word in re.findall(r"[^\W\d]+", words(heading)) if word != "percent")


def scale_of(heading: str) -> str | None:
    """The scale of the estimates under a heading, if it names estimates and not just their interval."""
    heading = without_asides(heading)
    if re.search(r"\d|\(-", heading):  # R's exp(-coef) is control over treated.
        return None
    text = re.sub(r"^(?:un)?(?:adjusted|stratified) ", "", _plain(heading))
    return next((scale for scale, (pattern, _) in _SCALES.items() if re.fullmatch(pattern, text)), None)


def scale_of_error(heading: str) -> str | None:
    """For a heading of standard errors, the scale that it names, or "any"."""
    parts = re.fullmatch(rf"(.*?) ?{_ERROR}(?: ?(?:of (?:the )?)?(.*))?", _plain(heading))
    if not parts or re.search(r"\d", heading):
        return None
    rest = f"{parts[1]} {parts[2] or ''}".strip()
    if rest in ("log", "ln", "log scale"):
        return "log"
    return scale_of(rest) if rest else "any"


def estimate_in(cell: str) -> str:
    """A cell without the interval that may follow its estimate."""
    parts = interval_in(cell)
    return parts.estimate if parts and parts.estimate else cell


@dataclass(frozen=True)
class Report:
    """What a row says of one result. The numbers are on the scale that the file has them on."""

    name: str
    row: int
    #: That of the estimate.
    heading: str = ""
    #: A key of `_SCALES`: by the heading, or by a cell that names the measure.
    scale: str = "any"
    value: float | None = None
    #: The significant digits with which it was typed, as 0.80 has two.
    digits: int = 1
    #: For a ratio, that of its logarithm.
    se: float | None = None
    interval: tuple[float, float] | None = None
    #: `None` if the file does not say.
    confidence: float | None = None
    df: float | None = None
    statistic: float | None = None
    p: float | None = None
    #: Whether the p-value may stand for any smaller one, as <0.001 does.
    is_bound: bool = False
    #: A cell that names a ratio, where the heading does not.
    named_ratio: str = ""
    #: Why the numbers cannot be tested as they stand; empty if they can.
    fault: str = ""

    @property
    def is_ratio(self) -> bool:
        return self.scale in _RATIOS

    @property
    def is_log(self) -> bool:
        return self.scale in _LOGS

    def with_p(self, p: float, cell: Cell) -> "Report":
        row, column = cell
        return replace(self, p=p, is_bound=not is_number(row[column]) or p in (0, 1e-3, 1e-4))

    def error(self, text: str) -> InputError:
        return InputError(f"Row {self.row}: {text}")


class EstimateFields:
    """The fields of a table that hold estimates and their precision. Each hypothesis may use its own."""

    def __init__(self, records: Records, wanted: str | None, *, has_p: bool = True) -> None:
        self._records, self._has_p, fields = records, has_p, records.fields
        self.errors = {key: scale for key, heading in fields.items() if (scale := scale_of_error(heading))}
        offered = {key: x for key, x in fields.items() if wanted is None or folded(wanted) == folded(x)}
        self.estimates = {key: scale for key, heading in offered.items() if (scale := scale_of(heading))}
        # SAS heads the names of a model's terms 'Effect'.
        with_numbers = {k: x for k, x in self.estimates.items() if any(map(is_value, records.texts(k)))}
        self.estimates = with_numbers or self.estimates
        # Beside p-values, a heading such as "week 12 effect" is enough to show their direction.
        loose = [key for key, heading in offered.items() if null_of(heading) == (ESTIMATE, 0)]
        if has_p and not self.estimates and len(loose) == 1:
            self.estimates = {loose[0]: "any"}
        self._intervals = IntervalFields(records, [key for key in fields if scale_of(fields[key])])
        self._places = [x for x in self._intervals.places if not x.subject or scale_of(x.subject)]
        self._used: set[int] = set()
        texts = [estimate_in(x) for key in (*self.estimates, *self.errors) for x in records.texts(key)]
        self._has_both_marks = all(any(mark in text for text in texts) for mark in ".,")

    @property
    def has_only_limits(self) -> bool:
        """Whether there are confidence limits, and nothing that they could be the limits of."""
        return (
            bool(self._places) and not self.estimates and not any(map(null_of, self._records.fields.values()))
        )

    @property
    def used(self) -> list[str]:
        """The headings of the numbers that were read."""
        return [self._records.fields[key] for key in sorted(self._used)]

    def report(self, item: Record, measure: str | None) -> Report:
        """As much as can be read of a record. ``measure`` is the trial's, if there is one."""
        name, cells = item
        report = Report(name, next(iter(cells.values()))[0].number)
        try:
            filled = self._filled(name, cells, measure)
            key = min(filled, key=lambda key: self.estimates[key] in _RATIOS)
            value = self._number(name, cells, key, measure, "estimate")
            report = replace(
                report, heading=self._records.fields[key], scale=self.estimates[key], value=value
            )
            typed = Decimal(plain_number(estimate_in(text_in(cells, key))) or 0)
            report = replace(report, digits=len(typed.as_tuple().digits))
            report = self._with_measure(report, cells, key)
            report = replace(report, df=self._df(cells), statistic=self._statistic(cells))
            report = self._with_interval(report, cells, filled, key, measure)
            report = self._with_error(report, cells, key, measure)
            if measure is not None:
                self._check_measure(report, key, measure)
                report = self._as_one(report, cells, filled, measure)
        except InputError as error:
            return replace(report, fault=str(error))
        self._used.add(key)
        return report

    def _filled(self, name: str, cells: dict[int, Cell], measure: str | None) -> list[int]:
        """The fields in which a record has an estimate. Beside a p-value, other measures give way."""
        row = next(iter(cells.values()))[0]
        if not (filled := [key for key in self.estimates if text_in(cells, key)]):
            raise row.error(f"{name!r} has no estimate.")
        if measure is None:
            return filled
        fitting = [key for key in filled if measure in _SCALES[self.estimates[key]][1]]
        if not self._has_p and fitting != filled:
            raise row.error(self._cannot_hold(next(x for x in filled if x not in fitting), name, measure))
        trials = [key for key in fitting if not self.estimates[key].startswith("other")]
        # A difference in survival, such as one in medians, says nothing of the hazard ratio.
        telling = [key for key in filled if measure != SURVIVAL or self.estimates[key] in _RATIOS + _LOGS]
        if not (trials or fitting or telling):
            raise row.error(self._cannot_hold(filled[0], name, measure))
        return trials or fitting[:1] or telling[:1]

    def _cannot_hold(self, key: int, name: str, measure: str) -> str:
        return (
            f"{brief(self._records.fields[key])} cannot hold for {name!r}, which the trial tests by a "
            f"{measure}. Put its estimate under {_NEEDS[measure]}, and leave this cell empty."
        )

    def _with_measure(self, report: Report, cells: dict[int, Cell], key: int) -> Report:
        """Heed a cell of the row, or a heading above, that names the measure."""
        if report.scale == "any":
            for text in [self._records.above.get(key, ""), *(text_in(cells, x) for x in cells)]:
                scale = scale_of(text) or "any"
                if scale != "any" or says_ratio(text):
                    return replace(
                        report, scale=scale, named_ratio=text if scale in ("any", *_RATIOS) else ""
                    )
            return report
        # Elsewhere than in a field for the measure, HR may be the heart rate.
        fields = self._records.fields
        for text in (text_in(cells, x) for x in cells if _MEASURE.fullmatch(words(fields[x]))):
            named = scale_of(text) or "any"
            is_difference = report.scale in ("difference", "rates", "means")
            if is_difference and named in _RATIOS:
                return replace(report, named_ratio=text)
            if report.is_ratio and named not in ("any", *_RATIOS):
                return replace(report, scale=named, fault=str(self._says(report, text)))
        return report

    def _says(self, report: Report, text: str) -> InputError:
        return report.error(
            f"the file says {brief(text)} for {report.name!r}, but its estimate stands under "
            f"{brief(report.heading)}. Put it under a heading that names its measure, such as 'HR', 'log HR' "
            "or 'difference'."
        )

    def _check_measure(self, report: Report, key: int, measure: str) -> None:
        """Refuse an estimate whose heading, or whose own row, names another measure than the trial's."""
        if measure not in _SCALES[self.estimates[key]][1]:
            raise report.error(self._cannot_hold(key, report.name, measure))
        # With a standard error alone, it would stay open whether the row speaks of the ratio or of its log.
        is_open = not report.is_ratio or not (report.interval or self._has_p)
        if report.named_ratio and is_open:
            raise self._says(report, report.named_ratio)
        if measure not in _SCALES[report.scale][1]:
            raise report.error(
                f"the file names another measure for {report.name!r} than the trial's, a {measure}. Put its "
                f"estimate under {_NEEDS[measure]}."
            )

    def _as_one(self, report: Report, cells: dict[int, Cell], filled: list[int], measure: str) -> Report:
        """Refuse two estimates that differ. One that agrees with a hazard ratio is its log."""
        values = []
        for key in filled:
            value = self._number(report.name, cells, key, measure, "estimate")
            values.append(math.log(max(value, 1e-300)) if self.estimates[key] in _RATIOS else value)
        if max(values) - min(values) > (_ROUNDING if measure == SURVIVAL else 0):
            raise report.error(
                f"{quoted(self._records.fields[key] for key in filled)} give different estimates for "
                f"{report.name!r}. Keep one, or name the column to read."
            )
        has_ratio = any(self.estimates[key] == "ratio" for key in filled)
        return replace(report, scale="log") if has_ratio and not report.is_ratio else report

    def _with_interval(
        self, report: Report, cells: dict[int, Cell], filled: list[int], key: int, measure: str | None
    ) -> Report:
        """Beside a ratio and its log, limits are the ratio's unless their heading names the log."""
        ratios = [x for x in self.estimates if self.estimates[x] in _RATIOS and text_in(cells, x)]
        beside = next((x for x in ratios if x in filled), key)
        if not (interval := self._intervals.limits(cells, beside, self._places)):
            return report
        limits, keys = interval
        lower, upper = (
            self._number(report.name, cells, beside, measure, "confidence limit", text)
            for text in (limits.lower, limits.upper)
        )
        of_ratio = scale_of(limits.subject) in _RATIOS if limits.subject else beside != key
        if of_ratio and not report.is_ratio:
            if measure != SURVIVAL or lower <= 0 or upper <= 0:
                return report
            lower, upper = math.log(lower), math.log(upper)
        elif limits.subject and not of_ratio and report.is_ratio:
            return report
        self._used.update(keys)
        return replace(report, interval=(lower, upper), confidence=limits.confidence)

    def _with_error(self, report: Report, cells: dict[int, Cell], key: int, measure: str | None) -> Report:
        """Refuse a standard error on another scale than the test, or in another unit than its estimate."""
        fields, name = self._records.fields, report.name
        if not (errors := [x for x in self.errors if text_in(cells, x)]):
            return report
        if len(errors) > 1:
            raise self._records.header.error(
                f"the {self._records.kind}s {quoted(fields[x] for x in errors)} could each be the standard "
                "error. Keep one."
            )
        heading, scale = fields[errors[0]], self.errors[errors[0]]
        # Stata sets the standard error of the ratio itself beside these.
        is_stata = scale == "any" and (_plain(fields[key]) == "haz ratio" or report.scale == "other ratio")
        if scale in _RATIOS or is_stata:
            if self._has_p or report.interval:
                return report
            raise report.error(
                f"{brief(heading)} beside {brief(fields[key])} looks like the standard error of the ratio. "
                "The test needs that of its log, which is this one divided by the ratio. Head that 'SE of "
                f"log {'HR' if measure == SURVIVAL else 'ratio'}'."
            )
        is_of_log = scale in _LOGS and (report.is_ratio or report.is_log)
        if measure and not is_of_log and (measure not in _SCALES[scale][1] or scale == "other log"):
            raise report.error(
                f"{brief(heading)} cannot hold for {name!r}, which the trial tests by a {measure}. Head the "
                "standard errors 'SE'."
            )
        if measure == BINARY and self._is_percent(cells, key) != self._is_percent(cells, errors[0]):
            raise report.error(
                f"of the estimate and the standard error of {name!r}, only one is marked as a percentage. "
                "Mark both, or write 12 points as 0.12."
            )
        if (se := self._number(name, cells, errors[0], measure, "standard error")) <= 0:
            raise report.error(f"the standard error of {name!r} is {se:g}. It must be above 0.")
        self._used.add(errors[0])
        return replace(report, se=se)

    def _df(self, cells: dict[int, Cell]) -> float | None:
        """The degrees of freedom of a t test. SAS gives 1 for Wald's chi-squared, whose root is normal."""
        df = self._optional(cells, [key for key, x in self._records.fields.items() if words(x) == "df"])
        return df if df is not None and df > 1 else None

    def _statistic(self, cells: dict[int, Cell]) -> float | None:
        fields = self._records.fields
        keys = [key for key, x in fields.items() if null_of(x) == (STATISTIC, 0) or words(x) == "statistic"]
        return self._optional(cells, keys)

    @staticmethod
    def _optional(cells: dict[int, Cell], keys: list[int]) -> float | None:
        numbers = (float(text) for key in keys if (text := plain_number(text_in(cells, key))))
        return next(filter(math.isfinite, numbers), None)

    def _is_percent(self, cells: dict[int, Cell], key: int) -> bool:
        return estimate_in(text_in(cells, key)).endswith("%") or says_percent(self._records.fields[key])

    def _number(
        self,
        name: str,
        cells: dict[int, Cell],
        key: int,
        measure: str | None,
        what: str,
        text: str | None = None,
    ) -> float:
        """The number in a field; or that in ``text``, in the unit of that field."""
        (row, column), what = cells[key], f"the {what} of {name!r}"
        text = (estimate_in(row[column]) if text is None else text).replace("·", ".")
        if self._records.kind == "column":
            check_not_split(self._records.header, row, column)
        if self._has_both_marks and _THOUSANDS.fullmatch(text):
            raise row.error(
                f"{what} is {brief(text)}, where the mark may stand for thousands or for decimals."
            )
        if text.endswith("%") and measure not in (BINARY, None):
            raise row.error(f"{what} is {brief(text)}. For a {measure}, write it without the percent sign.")
        if text.startswith(tuple("<>≤≥")):
            raise row.error(
                f"{what} is {brief(text)}, which is a bound. Export the number with all its digits."
            )
        if measure in (BINARY, None) and self._is_percent(cells, key) and is_number(f"{text}%"):
            text += "%"
        return number_in(SheetRow(row.number, (text,)), 0, what)
