"""Result files, and the design files of amended trials."""

import codecs
import os

import pytest

import gmtp
from gmtp import ClosedProcedure, DesignWarning, InputError, Looks, Overlap, catalog
from gmtp import GroupSequentialProcedure as G
from gmtp.estimates import Difference, Ratio
from gmtp.files.design import _result_entries
from tests.reference import DATA

SURVIVAL = G(
    catalog.holm(["OS", "PFS"]), Looks([200, 260, 320], futility=[0.6]), alpha=0.05, two_sided="benefit"
)
INTERIM = SURVIVAL.test(
    {"OS": [Ratio(0.85, interval=(0.65, 1.12), p=0.25, sides=2, better="less"), 0.1], "PFS": [0.4]},
    benefit={"OS": True, "PFS": False},
    information={"OS": [204, 262], "PFS": [190]},
    dates=["2025-03-14", "30 January 2026"],
)
AMENDED = INTERIM.amend({"OS": Looks([204, 262, 331, 400], spending_time="minimum")})
DOSES = G(
    catalog.holm(3),
    Looks([160, 400]),
    gmtp.SubsetParametric(Overlap.shared_control(["H1", "H2", "H3"], [80, 200], allocation=1)),
)

#: Files of these formats must open for ever. Add to them, but never change one.
RESULTS = {
    "interim": INTERIM,
    "amended": AMENDED.test(
        {"OS": [None, None, Ratio(0.75, log_se=0.11, better="less")]},
        information={"OS": [None, None, 335]},
        earlier=INTERIM,
    ),
    "dropped": DOSES.test(
        [[0.4], [0.007, 0.03], [0.06, 0.007]],
        information=[[158], [160, 390], [162, 404]],
        overlap=Overlap({("H1", "H2"): [80], ("H1", "H3"): [80], ("H2", "H3"): [80, 198]}),
        dropped={"H1": 1},
    ),
    "early_final": G(catalog.holm(1), Looks([100, 200, 250, 300])).test(
        [[0.2, None, 0.02]], skipped=[2], final=True
    ),
    "one_analysis": ClosedProcedure(catalog.holm(2), gmtp.Simes(), two_sided=False).test(
        [0.02, Difference(-0.03, se=0.025, df=50, null=-0.1, better="greater")]
    ),
    "closure": ClosedProcedure(catalog.holm(2)).test([0.01, 0.04], "closure"),
    "single_step": gmtp.SingleStepDunnett([0.5, 0.5], 0.5).test([0.013, 0.014]),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_comes_back_whole_from_its_frozen_sample_and_from_a_new_file(name, tmp_path):
    gmtp.save(RESULTS[name], tmp_path / "result.toml")
    for path in (DATA / "result1" / f"{name}.toml", tmp_path / "result.toml"):
        result = gmtp.load_result(path)
        assert (result.rejected, result.estimates, result.dates) == (
            RESULTS[name].rejected,
            RESULTS[name].estimates,
            RESULTS[name].dates,
        )
        assert result.procedure == RESULTS[name].procedure
        assert repr(result) == repr(RESULTS[name])
    assert result == RESULTS[name]


def test_the_frozen_sample_of_an_amended_design_keeps_its_past():
    design = gmtp.load(DATA / "format4" / "amended.toml")
    assert design == AMENDED
    used = SURVIVAL.local_levels(information={"OS": [204, 262], "PFS": [190]})
    assert [x[:2] for x in design.local_levels().values()] == [x[:2] for x in used.values()]


TEXT = (DATA / "result1" / "interim.toml").read_text("utf-8")


def opened(data, tmp_path):
    (tmp_path / "result.toml").write_bytes(data if isinstance(data, bytes) else data.encode())
    return gmtp.load_result(tmp_path / "result.toml")


@pytest.mark.parametrize(
    "data",
    [
        TEXT.replace("\n", "\r\n"),
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        f"# Signed.\n{TEXT}",
    ],
    ids=range(4),
)
def test_line_ends_encodings_and_comments_are_no_edit(data, tmp_path):
    assert opened(data, tmp_path).p == INTERIM.p


def test_a_file_that_loses_any_line_or_its_end_is_refused(tmp_path):
    lines = TEXT.splitlines(keepends=True)
    needed = [i for i, line in enumerate(lines) if "=" in line]
    assert len(needed) > 20
    for i in needed:
        for damaged in ([*lines[:i], *lines[i + 1 :]], lines[:i]):
            with pytest.raises(InputError):
                opened("".join(damaged), tmp_path)


@pytest.mark.parametrize(
    ("old", "new"), [("0.1]", "0.001]"), ("alpha = 0.05", "alpha = 0.1"), ("262", "263")]
)
def test_an_edited_file_is_named_as_such(old, new, tmp_path):
    assert old in TEXT
    with pytest.raises(InputError, match="damaged or was edited"):
        opened(TEXT.replace(old, new), tmp_path)


def test_a_file_with_other_boundaries_and_decisions_opens_and_says_so(tmp_path, monkeypatch):
    def as_another_version(result, j):
        return {"boundary": [0.5, 0.5], "rejected_at": 2}

    with monkeypatch.context() as patch:
        patch.setattr(_result_entries, "decided", as_another_version)
        gmtp.save(INTERIM, tmp_path / "result.toml")
    with pytest.warns(DesignWarning, match="finds other") as caught:
        result = gmtp.load_result(tmp_path / "result.toml")
    assert "OS was rejected at analysis 2, and is now not rejected" in str(caught[0].message)
    assert "the boundary of OS at analysis 1 was 0.5" in repr(result)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "result.toml").write_text(TEXT, "utf-8")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space"):
        gmtp.save(RESULTS["amended"], path)
    assert (path.read_text("utf-8"), list(tmp_path.iterdir())) == (TEXT, [path])


def test_each_kind_of_file_names_its_own_reader(tmp_path):
    with pytest.raises(InputError, match="This is a design file"):
        gmtp.load_result(DATA / "format4" / "amended.toml")
    for read in (gmtp.load, gmtp.load_trial):
        with pytest.raises(InputError, match=r"gmtp\.load_result"):
            read(DATA / "result1" / "interim.toml")
    with pytest.raises(InputError, match="Upgrade gmtp"):
        opened(TEXT.replace("result_format = 1", "result_format = 2"), tmp_path)
