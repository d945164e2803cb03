"""A design from the text and the tables of its plan alone."""

import re

import numpy as np

import gmtp
from tests.readback.documents import all_text, tables

LOOK_BACK = {
    "only the p-values of that analysis are used": "never",
    "as is the last p-value": "finished",
    "and of all earlier ones are used": "always",
}


def rows_of(blocks, caption):
    return [row for table in tables(blocks, caption) for row in table.rows]


def graph_from(blocks, *, keep_labels=False):
    defined = () if keep_labels else rows_of(blocks, "^Hypotheses$")
    names = {row["Label"]: row["Hypothesis"] for row in defined if "Label" in row}
    weights, transitions = {}, {}
    for row in rows_of(blocks, "^Initial weights and their"):
        name = names.get(row["Hypothesis"], row["Hypothesis"])
        edges = re.findall(r"(\S+) to (\w+)", row["Reallocation upon rejection"].replace("−", "-"))
        weights[name] = row["Initial weight"]
        transitions[name] = {names.get(to, to): share.replace("all", "1") for share, to in edges}
    return gmtp.Graph(weights, transitions)


def by_analysis(row):
    cells = (cell for heading, cell in row.items() if heading.startswith("Analysis"))
    return [None if cell == "–" else float(cell.replace(",", "")) for cell in cells]


def known_correlation(blocks):
    """From the triangles, and from the sentences on subsets with one number for all pairs."""
    known = {}
    for names, value in re.findall(
        r"statistics of (.*?) are jointly normal, with correlation ([\d.]*\d)", all_text(blocks)
    ):
        known[tuple(re.findall(r"H\d+", names))] = float(value)
    for table in tables(blocks, "^Correlations that the test assumes for"):
        names = (list(table.rows[0])[1], *(row["Hypothesis"] for row in table.rows))
        lower = np.zeros((len(names), len(names)))
        lower[1:, :-1] = [[float(row[name] or 0) for name in names[:-1]] for row in table.rows]
        known[names] = lower + lower.T + np.eye(len(names))
    return known


def procedure_from(blocks):
    """With the labels as its names. It knows one-sided designs with O'Brien-Fleming spending."""
    text, graph = all_text(blocks), graph_from(blocks, keep_labels=True)
    alpha = float(re.search(r"at one-sided α = ([\d.]+),", text)[1])
    if "There is one analysis." in text:
        is_parametric = "tested with the per-subset parametric test" in text
        test = gmtp.SubsetParametric(known_correlation(blocks)) if is_parametric else gmtp.Bonferroni()
        return gmtp.ClosedProcedure(graph, test, alpha=alpha)
    rules = re.findall(r"(?m)^(.*): (?:Lan-DeMets O'Brien-Fleming spending\.|a single analysis,)", text)
    assert sorted(re.findall(r"H\d+", " ".join(rules))) == sorted(graph.names)
    looks = {
        row["Hypothesis"]: gmtp.Looks(by_analysis(row)) for row in rows_of(blocks, "^Planned information")
    }
    shared = {tuple(row["Hypotheses"].split(" and ")): by_analysis(row) for row in rows_of(blocks, "shared")}
    test = gmtp.SubsetParametric(gmtp.Overlap(shared)) if shared else gmtp.Bonferroni()
    (look_back,) = (rule for words, rule in LOOK_BACK.items() if words in text)
    return gmtp.GroupSequentialProcedure(graph, looks, test, alpha, look_back=look_back)
