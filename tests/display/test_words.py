"""Diagrams break no word."""

import re

import pytest

import gmtp
from gmtp import catalog
from tests.display.test_geometry import assert_fits
from tests.marks import mostly_slow
from tests.reference import TRIALS
from tests.trial import studies

GRAPHS = {**TRIALS, **{name: studies.graph_of(name) for name in ("oncology", "diabetes", "outcomes")}}


def words(texts):
    return [word for text in texts for word in text.split()]


def names_drawn(ax):
    return [text.get_text() for text in ax.texts if text.get_fontweight() == "bold"]


@pytest.mark.parametrize("name", GRAPHS)
@mostly_slow("size", ["page", "slide", "landscape"])
def test_the_words_of_real_trials_stay_whole(name, size):
    graph = GRAPHS[name]
    lines = names_drawn(graph.plot(size=size))
    assert words(lines) == words(graph.names)
    assert not any(line.startswith("mg") for line in lines)
    in_tikz = re.findall(r"\\bfseries\] at \(.*?\) \{(.*)\};", graph.to_tikz(size=size))
    assert [len(line.split()) for line in in_tikz] == [len(line.split()) for line in lines]


@mostly_slow("name", TRIALS)
def test_the_words_beneath_labels_stay_whole(name):
    names = TRIALS[name].names
    labels = {name: f"H{j + 1}" for j, name in enumerate(names)}
    assert_fits(ax := TRIALS[name].plot(labels=labels, descriptions={name: name for name in names}))
    drawn = words(text.get_text() for text in ax.texts)
    assert all(drawn.count(word) >= words(names).count(word) for word in words(names))


@pytest.mark.parametrize("word", ["Hydroxychloroquine/azithromycin", "Nasennebenhöhlenentzündungsrisiko"])
@pytest.mark.parametrize("make", [catalog.holm, catalog.fixed_sequence])
def test_a_node_grows_to_hold_a_long_word(make, word):
    names = [f"{word} {dose}" for dose in ("low", "middle", "high")]
    assert_fits(ax := make(names).plot())
    assert words(names_drawn(ax)) == words(names)


def test_a_word_is_cut_at_its_hyphen_where_the_given_positions_leave_no_room():
    names = [f"progression-free-survival {letter}" for letter in "ABCD"]
    assert_fits(ax := catalog.fixed_sequence(names).plot(grid=[names]))
    assert re.findall(r"\w+", " ".join(names_drawn(ax))) == re.findall(r"\w+", " ".join(names))


def test_a_word_that_fits_no_page_is_cut():
    assert_fits(ax := gmtp.Graph([0.5, 0.5], [[0, 1], [1, 0]], ["x" * 150, "y"]).plot())
    assert "".join(names_drawn(ax)) == "x" * 150 + "y"
