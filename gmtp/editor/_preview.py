"""Trying a graph out: its review, the decisions for typed p-values, and the power."""

import warnings
from collections.abc import Callable
from typing import Any

from gmtp.common import _checks
from gmtp.common._errors import InputError, as_warnings, listed
from gmtp.common._frozen import core_of
from gmtp.display._format import beside
from gmtp.editor._edited_design import Editable
from gmtp.editor._state import State
from gmtp.planning._simulate_power import simulate_power
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure

_TRIALS = 20_000
_SIGNS = (
    "A p-value is taken to favour the treatment. For one that points to harm, type a minus sign, as in -0.03."
)


class Preview:
    """Computes what the editor shows below the graph, and keeps it until the design or input changes."""

    def __init__(self) -> None:
        self._asked: object = None
        self._outcome: dict[str, Any] = {}
        self._rejected: list[int] = []
        #: Whether the outcome has its power yet.
        self._is_simulated = False
        self._correlation = ""
        self._power: dict[int | str, float] = {}

    def rejected(self, state: State) -> list[int]:
        """The keys of the hypotheses that the typed p-values reject. It does not wait for the power."""
        if state.draft.problems:
            return []
        try:
            self._test(state)
        except InputError:  # The test does not fit, which the outcome says.
            return []
        return self._rejected

    def outcome(self, state: State, correlation: str) -> dict[str, Any]:
        """``cells`` has texts for the table, by column and key. ``notes`` are sentences."""
        if state.draft.problems:
            return {}
        try:
            procedure, _ = state.procedure
        except InputError as error:
            return {
                "notes": list(state.valid.graph.review().findings),
                "errors": [f"The test does not fit. {error}"],
            }
        if correlation != self._correlation:
            self._asked, self._correlation = None, correlation
        self._test(state)
        if not self._is_simulated:
            self._is_simulated = True
            self._fill(
                "power", "marginal power", state, lambda x: self._simulate(procedure, state, x, correlation)
            )
        return self._outcome

    def _test(self, state: State) -> None:
        """Start a new outcome with the review and the decisions, if the design or the input has changed."""
        procedure, cautions = state.procedure
        if (asked := (procedure, cautions, list(state.draft.nodes), state.typed)) == self._asked:
            return
        notes = _notes(procedure, state)
        self._asked, self._rejected, self._is_simulated = asked, [], False
        self._outcome = {
            "title": core_of(procedure).description.title,
            "notes": notes,
            "errors": as_warnings(cautions),
            "cells": {},
        }
        self._fill("p", "p-value", state, lambda p: self._decide(procedure, state, p))

    def _fill(self, kind: str, what: str, state: State, compute: Callable[[dict[str, str]], None]) -> None:
        """Run ``compute`` on one typed column, if it is complete, and note its errors and warnings."""
        typed = {node.name: state.typed.get((kind, key), "") for key, node in state.draft.nodes.items()}
        if not any(typed.values()):
            return
        # With looks, a hypothesis may have had none yet. The library says if one is missing.
        may_lack = kind == "p" and isinstance(state.given, GroupSequentialProcedure)
        missing = [name for name, text in typed.items() if not text]
        if missing and not may_lack:
            self._outcome["notes"].append(f"Type the {what} of {listed(missing)} too.")
            return
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                compute(typed)
            except InputError as error:
                self._outcome["errors"].append(str(error))
        self._outcome["errors"] += as_warnings(str(warning.message) for warning in caught or ())

    def _decide(self, procedure: Editable, state: State, typed: dict[str, str]) -> None:
        p: dict[str, Any] = {}
        benefit: dict[str, Any] = {}
        for name, text in typed.items():
            if isinstance(procedure, GroupSequentialProcedure):
                looks = [_p_value(x, name, procedure) if x.strip() else (None, None) for x in text.split(";")]
                p[name], benefit[name] = ([look[i] for look in looks] if text else [] for i in (0, 1))
            else:
                p[name], benefit[name] = _p_value(text, name, procedure)
        try:
            result = procedure.test(p, benefit=benefit if procedure.two_sided else None)
        except InputError:
            if all(typed.values()):
                raise
            # The column is still being filled.
            missing = [name for name, text in typed.items() if not text]
            self._outcome["notes"].append(
                f"Type the p-values of {listed(missing)} too, as far as they have had looks."
            )
            return
        keys = dict(zip(procedure.names, map(str, state.draft.nodes), strict=True))
        self._rejected = [int(key) for name, key in keys.items() if name in result.rejected]
        if procedure.two_sided:
            self._outcome["notes"].append(_SIGNS)
        self._outcome["cells"] |= {
            "adjusted": {keys[name]: beside(x, procedure.alpha) for name, x in result.adjusted_p.items()},
            "decision": {key: "yes" if name in result.rejected else "no" for name, key in keys.items()},
        }
        self._outcome["explanations"] = "\n\n".join(map(result.explain, procedure.names))

    def _simulate(self, procedure: Editable, state: State, typed: dict[str, str], correlation: str) -> None:
        marginal = {name: _checks.as_real(x, f"The marginal power of {name!r}") for name, x in typed.items()}
        true_correlation = (
            correlation if correlation in ("", "assumed") else _checks.as_real(correlation, "The correlation")
        )
        found = simulate_power(
            procedure,
            marginal_power=marginal,
            correlation=None if true_correlation == "" else true_correlation,
            n=_TRIALS,
            rng=1,
        )
        power: dict[int | str, float] = {"at least one": found.at_least_one, "all": found.all}
        power |= zip(state.draft.nodes, found.local.values(), strict=True)
        texts = {str(key): _with_change(x, self._power.get(key, x)) for key, x in power.items()}
        self._power, self._outcome["cells"]["local"] = power, texts
        self._outcome["notes"].append(
            f"Power to reject at least one: {texts['at least one']}; all: {texts['all']}. From "
            f"{_TRIALS:,} trials, with a standard error below 0.004, and the true correlation "
            f"{correlation or _default_correlation(procedure)}."
        )


def _p_value(text: str, name: str, procedure: Editable) -> tuple[float, bool]:
    """A typed p-value, and whether it favours the treatment. A two-sided one has a minus sign for harm."""
    is_harm = bool(procedure.two_sided) and text.strip().startswith(("-", "−"))
    return _checks.as_real(text.strip()[1:] if is_harm else text, f"The p-value of {name!r}"), not is_harm


def _notes(procedure: Editable, state: State) -> list[str]:
    """The review of the design and, for a single analysis, what its test assumes."""
    if isinstance(procedure, GroupSequentialProcedure):
        return repr(procedure.review()).splitlines()
    return [*repr(state.valid.graph.review()).splitlines(), *core_of(procedure).description.assumptions]


def _with_change(power: float, before: float) -> str:
    """The power, and its change since the last simulation if that shows in three decimals."""
    change = power - before
    return f"{power:.3f} ({change:+.3f})" if abs(change) >= 5e-4 else f"{power:.3f}"


def _default_correlation(procedure: Editable) -> str:
    return "of the overlap, if any, or else 0" if isinstance(procedure, GroupSequentialProcedure) else "0"
