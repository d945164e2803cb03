"""The outcome of a power simulation."""

from gmtp.common._frozen import Frozen
from gmtp.common._types import Vector
from gmtp.display._table import Column, Table, Tabular
from gmtp.planning._measures import OVERALL, Measures


def figure_column(title: str) -> Column:
    return Column(title, "{:.4f}".format)


class Figures(Frozen):
    """One figure for each measure of power."""

    _measures: Measures
    _values: Vector
    _knows_nulls: bool

    def __init__(self, measures: Measures, values: Vector, knows_nulls: bool) -> None:
        self._set(_measures=measures, _values=values, _knows_nulls=knows_nulls)

    @property
    def local(self) -> dict[str, float]:
        """The chance to reject each hypothesis."""
        return dict(zip(self._measures.names, self._values.tolist(), strict=False))

    @property
    def at_least_one(self) -> float:
        """The chance to reject any hypothesis, true or false."""
        return self._overall("at_least_one")

    @property
    def all(self) -> float:
        """The chance to reject every hypothesis."""
        return self._overall("all")

    @property
    def expected_rejections(self) -> float:
        """The mean number of rejections."""
        return self._overall("expected_rejections")

    @property
    def familywise_error(self) -> float | None:
        """The chance to reject a true null hypothesis; `None` if it is not known which are true."""
        return self._overall("familywise_error") if self._knows_nulls else None

    @property
    def success(self) -> dict[str, float]:
        """The mean of each success criterion."""
        own = self._values[len(self._measures.names) + len(OVERALL) :]
        return dict(zip(self._measures.criteria, own.tolist(), strict=True))

    def _overall(self, key: str) -> float:
        return float(self._values[self._measures.overall(key)])

    def _key(self) -> object:
        return self._measures.keys, self._values.tobytes()

    def __repr__(self) -> str:
        return (
            f"Figures({', '.join(f'{key}={getattr(self, key)}' for key in ('local', *OVERALL, 'success'))})"
        )


class PowerResult(Tabular, Figures):
    """Simulated power.

    Attributes
    ----------
    local, success : dict
    at_least_one, all, expected_rejections, familywise_error : float
    standard_errors : object
        The Monte Carlo standard errors, under the same six attributes.
    n : int
        The number of trials.
    seed : int or None
        The ``rng`` that gives these draws again.
    """

    standard_errors: Figures
    n: int
    seed: int | None
    _title: str
    _notes: tuple[str, ...]
    _has_nulls: bool

    def __init__(
        self,
        measures: Measures,
        values: Vector,
        errors: Vector,
        *,
        has_nulls: bool | None,
        n: int,
        seed: int | None,
        title: str,
        notes: tuple[str, ...],
    ) -> None:
        super().__init__(measures, values, has_nulls is not None)
        errors_of = Figures(measures, errors, has_nulls is not None)
        self._set(
            standard_errors=errors_of, n=n, seed=seed, _title=title, _notes=notes, _has_nulls=bool(has_nulls)
        )

    def _rows(self) -> list[tuple[str, float, float]]:
        rows = zip(
            self._measures.labels, self._values.tolist(), self.standard_errors._values.tolist(), strict=True
        )
        return [
            row
            for i, row in enumerate(rows)
            if self._has_nulls or i != self._measures.overall("familywise_error")
        ]

    def _trials(self) -> str:
        return f"{self.n:,} trials" + ("." if self.seed is None else f", rng = {self.seed}.")

    def _table(self) -> Table:
        columns = [Column("measure"), figure_column("estimate"), figure_column("standard error")]
        return Table(self._title, columns, self._rows(), notes=[*self._notes, self._trials()])
