"""Trial files of format 2, in Python and in the command."""

import json
import math
import shutil

import pytest

import gmtp
from gmtp import InputError
from gmtp.cli import main
from gmtp.trial import Analysis, Counts, Enrolment, Hypothesis, Survival, Trial
from tests.reference import DATA

SAMPLE = DATA / "trial2" / "protocol.toml"
PROTOCOL = Trial(
    arms={"placebo": 1, "low": 2, "high": 2, "active": 2},
    enrolment=Enrolment(1400, 24),
    endpoints={
        "PFS": Survival(
            [10, 24, math.inf],
            {"low": [1, 0.7, 0.7], "high": 0.5, "active": 0.6},
            changes=[3, 30],
            dropout={"placebo": 0.1, "low": 0.05, "high": 0.05, "active": 0.05},
            approximation="direct",
        ),
        "recovery": Survival(2, 1.4, follow_up=6, event_is_good=True),
        "flares": Counts(1.2, 0.5, dispersion=0.8, exposure=6),
    },
    hypotheses={
        "doses": Hypothesis("PFS", arm=["low", "high"]),
        "recovery": Hypothesis("recovery", arm="high", against="active", margin=0.8, analyses=[1, 2]),
        "flares": Hypothesis("flares", arm="high", margin=0.7, analyses=[1, 2]),
    },
    analyses=[
        Analysis(fraction={"doses": 0.4}),
        Analysis(follow_up=6, patients=1200),
        Analysis(follow_up=18),
    ],
)
OLD = gmtp.examples.buparlisib_trial()


def test_the_frozen_sample_opens_and_is_saved_whole(tmp_path):
    gmtp.save(PROTOCOL, tmp_path / "trial.toml")
    assert gmtp.load_trial(SAMPLE) == gmtp.load_trial(tmp_path / "trial.toml") == PROTOCOL


@pytest.mark.parametrize(
    "changes",
    [
        {"endpoints": OLD.endpoints | {"OS": Survival(18, 0.7, dropout={"placebo": 0.1, "buparlisib": 0})}},
        {"endpoints": OLD.endpoints | {"unused": Counts(1, 0.5)}},
        {"hypotheses": OLD.hypotheses | {"more": Hypothesis("OS", margin=0.95)}},
        {"hypotheses": OLD.hypotheses | {"more": Hypothesis("OS", against="placebo")}},
        {"analyses": [*OLD.analyses[:2], Analysis(follow_up=30)]},
    ],
)
def test_anything_new_needs_format_2(changes, tmp_path):
    gmtp.save(OLD.replace(**changes), path := tmp_path / "trial.toml")
    path.write_text(path.read_text().replace("trial_format = 2", "trial_format = 1"))
    with pytest.raises(InputError, match="needs trial_format = 2"):
        gmtp.load_trial(path)


@pytest.mark.slow
def test_the_command_takes_it_from_the_schedule_to_the_results(tmp_path, monkeypatch, capsys):
    def run(*words, status=0):
        assert main([*words, *(["--trial", "trial.toml"] if words[0] != "schedule" else [])]) == status
        return "".join(capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    shutil.copy(SAMPLE, "trial.toml")
    gmtp.save(
        gmtp.GroupSequentialProcedure(
            gmtp.catalog.holm(list(PROTOCOL.hypotheses)), PROTOCOL.looks(whole=True)
        ),
        "d.toml",
    )
    assert "6 months after the randomisation of patient 1,200" in run("schedule", "trial.toml")
    assert "rate ratio" in run("levels", "d.toml")
    run("report", "d.toml", "-n", "1000", "--strict", "-o", "plan.docx")
    size = json.loads(
        run(
            "size",
            "d.toml",
            "--target",
            "doses at its initial level=0.9",
            "--vary",
            "duration",
            "-n",
            "1000",
            "--json",
        )
    )
    assert 0.9 <= size["at_initial_level"]["doses"] < 0.901
    run("form", "d.toml", "-o", "form.csv")
    assert "recovery,1,,,,ratio,greater,0.8" in (tmp_path / "form.csv").read_text("utf-8-sig")
    (tmp_path / "old.csv").write_text("hypothesis,analysis,HR,SE of log HR\nrecovery,1,0.6,0.1\n")
    assert "in a table of estimates" in run("test", "d.toml", "old.csv", status=2)
