"""The reference trials, as `Trial` objects with their graphs."""

import json
from pathlib import Path

import gmtp
from gmtp.trial import Analysis, Binary, Continuous, Enrolment, Hypothesis, Survival, Trial

STUDIES = {
    study["name"]: study
    for study in json.loads((Path(__file__).parents[1] / "data/studies.json").read_text())
}
KINDS = {"survival": Survival, "binary": Binary, "continuous": Continuous}


def endpoint_of(entries):
    """The reference values are for a stratified log-rank test, where that matters."""
    arguments = {key: value for key, value in entries.items() if key != "kind"}
    if isinstance(entries.get("median"), dict):
        arguments["stratified"] = True
    return KINDS[entries["kind"]](**arguments)


def trial_of(name):
    study = STUDIES[name]
    return Trial(
        arms=study["arms"],
        strata=study.get("strata"),
        enrolment=Enrolment(**study["enrolment"]),
        endpoints={name: endpoint_of(entries) for name, entries in study["endpoints"].items()},
        hypotheses={name: Hypothesis(**own) for name, own in study["hypotheses"].items()},
        analyses=[Analysis(**own) for own in study["analyses"]] if "analyses" in study else None,
        correlation={tuple(own["endpoints"]): own["value"] for own in study.get("correlation", [])},
    )


def graph_of(name):
    return gmtp.Graph(STUDIES[name]["weights"], STUDIES[name]["transitions"])


def procedure_of(name, trial=None, parametric=False):
    """Bonferroni or the per-subset test, with looks if the trial has interim analyses."""
    trial = trial or trial_of(name)
    if len(trial.analyses) == 1:
        test = gmtp.SubsetParametric(trial.known_correlation()) if parametric else gmtp.Bonferroni()
        return gmtp.ClosedProcedure(graph_of(name), test)
    test = gmtp.SubsetParametric(trial.overlap()) if parametric else gmtp.Bonferroni()
    return gmtp.GroupSequentialProcedure(graph_of(name), trial.looks(), test, look_back="finished")
