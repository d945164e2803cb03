"""The trial file: frozen samples, the round trip, and what is refused."""

import hashlib
import json
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
import tomli_w

import gmtp
from gmtp.common._frozen import core_of
from gmtp.trial import Analysis, Binary, Continuous, Enrolment, Hypothesis, Survival, Trial

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "tests/data/trial1"
STUDIES = json.loads((ROOT / "tests/data/studies.json").read_text("utf-8"))
EVERY_KEY = Trial(
    arms={"standard": 2, "2.5 mg": 1, "10 mg": 1.5},
    strata={"high": 1 / 3, "low": 2 / 3},
    enrolment=Enrolment([90, 810], [6, 18]),
    endpoints={
        "OS": Survival(
            {"high": 16, "low": 13},
            {"2.5 mg": 0.9, "10 mg": {"high": 0.62, "low": 0.85}},
            dropout=0.02,
            effect_from=2,
        ),
        "relapse": Binary(0.4, 0.3, delay=4, missing=0.05, lower_is_better=True),
        "pain": Continuous({"high": -1, "low": -0.5}, 2.5, delay=12, missing=0.1, lower_is_better=True),
    },
    hypotheses={
        "OS high": Hypothesis("OS", arm="10 mg", strata=["high"]),
        "OS, not worse": Hypothesis("OS", arm="2.5 mg", margin=1.2),
        "relapse": Hypothesis("relapse", arm="10 mg", analyses=[1]),
        "pain": Hypothesis("pain", arm="10 mg", analyses=[1, 2]),
    },
    analyses=[Analysis(month=26), Analysis({"OS high": 150}, gap=6, latest=48)],
    correlation={("OS", "relapse"): 0.25, ("relapse", "pain"): 0.1},
)
ODD_NAMES = [
    'a "b"',
    "2.5 mg",
    "x\\y",
    "Größe ≥ 2",
    "[arms]",
    "# 1",
    "kind",
    "生存",
    "a = 1",
    "it's",
    "1",
    "z",
]


def test_the_frozen_samples_give_their_trials():
    assert gmtp.load_trial(SAMPLES / "every_key.toml") == EVERY_KEY
    assert gmtp.load_trial(SAMPLES / "minimal.toml") == Trial(
        arms={"placebo": 1, "drug": 2},
        enrolment=Enrolment(300),
        endpoints={"FEV1": Continuous(0.1, 0.25)},
        hypotheses={"H1": Hypothesis("FEV1")},
    )


def test_only_a_trial_that_needs_format_2_is_saved_in_it(tmp_path):
    sample, path = SAMPLES.parent / "trial2/stratified.toml", tmp_path / "trial.toml"
    trial, medians = gmtp.load_trial(sample), {"poor": 7, "good": 21}
    assert trial.endpoints == {"OS": Survival(medians, 0.7, stratified=True)}
    gmtp.save(trial, path)
    assert tomllib.loads(path.read_text("utf-8")) == tomllib.loads(sample.read_text("utf-8"))
    gmtp.save(trial.with_endpoints({"OS": Survival(medians, 0.7, stratified=False)}), path)
    assert tomllib.loads(path.read_text("utf-8"))["trial_format"] == 1


def test_a_loaded_trial_knows_its_file():
    path = SAMPLES / "minimal.toml"
    assert core_of(gmtp.load_trial(path)).file.sha256 == hashlib.sha256(path.read_bytes()).hexdigest()


def test_the_sample_of_the_manual_opens(file):
    (text,) = re.findall(r"(?ms)^trial_format = 1$.*?(?=```)", (ROOT / "docs/format.md").read_text("utf-8"))
    assert gmtp.load_trial(file(text)).information["OS high"][-1] == 190


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study["name"])
def test_the_keys_of_a_reference_study_give_its_information(study, file):
    keys = ("arms", "strata", "enrolment", "endpoints", "hypotheses", "analyses", "correlation")
    text = tomli_w.dumps({"trial_format": 1} | {key: study[key] for key in keys if key in study})
    found = gmtp.load_trial(file(text)).information
    for name, expected in study["expected"]["information"].items():
        assert found[name][-1] == pytest.approx([x for x in expected if x][-1], rel=1e-6)


def random_trial(rng):
    control, low, high, first, second, a, b, c, *names = rng.permutation(ODD_NAMES).tolist()
    share = rng.choice([1 / 3, 0.5, rng.uniform(0.2, 0.8)])

    def effect(least, most):
        by_stratum = {second: rng.uniform(least, most), first: rng.uniform(least, most)}
        return [rng.uniform(least, most), by_stratum, {high: by_stratum, low: most}][rng.integers(3)]

    return Trial(
        arms={control: rng.uniform(1, 2), low: 1, high: 2},
        strata={first: share, second: 1 - share},
        enrolment=Enrolment(rng.uniform(300, 900, 2), rng.uniform(10, 12, 2)),
        endpoints={
            a: Survival(rng.uniform(5, 20), effect(0.5, 1), dropout=rng.choice([0, rng.uniform(0, 0.1)])),
            b: Binary(rng.uniform(0.1, 0.9), effect(0.1, 0.9), lower_is_better=bool(rng.integers(2))),
            c: Continuous(effect(-1e-7, 1e20), rng.uniform(1, 1e20), missing=rng.uniform(0, 0.2)),
        },
        hypotheses={
            names[0]: Hypothesis(a, arm=high, margin=rng.choice([None, 1, 1.3])),
            names[1]: Hypothesis(b, arm=low, strata=[second, first], analyses=[2]),
            names[2]: Hypothesis(c, arm=low, strata=[second], margin=rng.choice([None, 0, 0.1])),
        },
        analyses=[Analysis({names[2]: rng.uniform(45, 55)}), Analysis(month=rng.uniform(25, 40))],
        correlation={(c, a): rng.uniform(-0.5, 0.5)},
    )


@pytest.mark.parametrize("seed", range(25))
def test_a_random_trial_comes_back_exactly_and_in_its_order(seed, tmp_path):
    trial = random_trial(np.random.default_rng(seed))
    gmtp.save(trial, tmp_path / "trial.toml")
    found = gmtp.load_trial(tmp_path / "trial.toml")
    assert found == trial
    assert found.noncentrality == trial.noncentrality
    for key in ("arms", "strata", "endpoints", "hypotheses"):
        assert list(getattr(found, key)) == list(getattr(trial, key))


def test_a_saved_trial_has_the_entries_that_a_person_wrote(tmp_path):
    gmtp.save(EVERY_KEY, tmp_path / "trial.toml")
    written = (SAMPLES / "every_key.toml").read_text("utf-8").replace('"1/4"', "0.25")
    assert tomllib.loads((tmp_path / "trial.toml").read_text("utf-8")) == tomllib.loads(written)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_file_from_windows_opens(encoding, file):
    text = (SAMPLES / "every_key.toml").read_text("utf-8").replace("\n", "\r\n")
    assert gmtp.load_trial(file(text, encoding)) == EVERY_KEY


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("trial_format = 1", "trial_format = 3\nsites = 3", "trial_format 3.*Upgrade gmtp"),
        ("effect_from = 2", "stratified = true", "'stratified' in the endpoint 'OS' needs trial_format = 2"),
        ("effect_from = 2", "stratified = false", "'stratified' in the endpoint 'OS' needs trial_format = 2"),
        ("sd = 2.5", "sd = 2.5\nstratified = true", "'stratified'.*no meaning beside the kind 'continuous'"),
        ("trial_format = 1", "", "'trial_format' is missing"),
        ("[enrolment]", "[enrollment]", "Unknown key 'enrollment' in the trial.*'enrolment'"),
        ("dropout", "drop_out", "Unknown key 'drop_out' in the endpoint 'OS'.*'dropout'"),
        ("dropout = 0.02", "dropout = 2", "In the endpoint 'OS': The dropout is 2"),
        ("dropout", "delay", "'delay' in the endpoint 'OS' has no meaning beside the kind 'survival'"),
        ("sd = 2.5", "", "'sd' is missing from the endpoint 'pain'"),
        ('"survival"', '"Survival time"', "The kind of the endpoint 'OS'"),
        ("margin", "margins", "in the hypothesis 'OS, not worse'.*'margin'"),
        ("gap = 6", "gap = -6", r"In \[\[analyses\]\] number 2: The gap"),
        ("standard = 2", "0.5mg = 2", r'In \[arms\].*in quotes, as in "0.5mg"'),
        ("[endpoints.pain]", "[endpoints.pain.v2]", 'in quotes, as in "pain.v2"'),
        ('["relapse", "pain"]', '["OS", "relapse"]', r"\[\[correlation\]\] number 2.*given twice"),
        ("sd = 2.5", "sd = 2,5", "The decimal mark is a point"),
    ],
)
def test_a_slip_is_refused_with_its_file_and_its_table(old, new, message, file):
    text = (SAMPLES / "every_key.toml").read_text("utf-8").replace(old, new)
    with pytest.raises(gmtp.InputError, match=f"table.csv: .*{message}"):
        gmtp.load_trial(file(text))


def test_a_file_of_the_other_kind_names_the_right_call():
    with pytest.raises(gmtp.InputError, match=r"is a trial file.*gmtp\.load_trial"):
        gmtp.load(SAMPLES / "minimal.toml")
    with pytest.raises(gmtp.InputError, match=r"is a design file.*gmtp\.load "):
        gmtp.load_trial(SAMPLES.parent / "format1/minimal.toml")


def test_a_trial_that_would_not_open_leaves_the_old_file(file, monkeypatch):
    monkeypatch.setattr("gmtp.files._text.MAX_BYTES", 100)
    path = file("old")
    with pytest.raises(gmtp.InputError, match="would not open again"):
        gmtp.save(EVERY_KEY, path)
    assert path.read_text() == "old"
