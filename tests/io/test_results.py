import errno
import io
import json
import os
import random
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from capp_core import GA, InputError, Variation, compare, load, sample_part, save
from capp_core.io import campaign_file, result_file
from capp_core.io.formats import File, read_file
from capp_core.io.result_file import study_bytes, study_from_file
from capp_core.io.store import Store, new_id

RELEASED = Path(__file__).parent.parent / "data" / "results"


@pytest.fixture(scope="module")
def study():
    settings = ["sa", GA(name="<b>=x", population=9, variation=Variation(0.5, 0.25, 0.25))]
    return compare(
        sample_part("gearbox_housing"), settings, trials=3, evaluations=900, yardstick_seconds=0.2
    )


def edited(study, change):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(study_bytes(study))) as old, zipfile.ZipFile(out, "w") as new:
        head = json.loads(old.read("study.json"))
        change(head)
        for name in old.namelist():
            new.writestr(name, json.dumps(head) if name == "study.json" else old.read(name))
    return File("edited.capp", out.getvalue())


def test_a_result_opens_whole_and_runs_again_to_the_same_numbers(study, tmp_path):
    save(study, tmp_path / "run.capp")
    opened = load(tmp_path / "run.capp")
    assert opened == study == opened.rerun()
    assert (opened.to_dict(), opened.versions) == (study.to_dict(), study.versions)
    ours, theirs = study.series[-1].trials[-1], opened.series[-1].trials[-1]
    assert np.array_equal(ours.trace_costs, theirs.trace_costs)
    assert np.array_equal(ours.trace_evaluations, theirs.trace_evaluations)


@pytest.mark.parametrize("version", range(1, result_file.VERSION + 1))
def test_a_result_of_every_format_version_opens(version):
    opened = load(RELEASED / f"study_v{version}.capp")
    expected = json.loads((RELEASED / f"study_v{version}.expected.json").read_text())
    assert [series.costs for series in opened.series] == expected["costs"]
    assert (opened.yardstick.total, opened.complete) == (expected["yardstick"], True)


@pytest.mark.parametrize("version", range(1, campaign_file.VERSION + 1))
def test_a_campaign_of_every_format_version_opens(version):
    file = read_file(RELEASED / f"campaign_v{version}.json")
    assert campaign_file.ranking_from_file(file).mean_ranks == json.loads(file.data)["mean_ranks"]


def test_a_saved_run_of_the_first_format_keeps_its_name_and_owner(data_folder):
    run, folder = "0" * 32, data_folder / "runs"
    folder.mkdir(parents=True)
    for suffix, name in ((".capp", "study_v1.capp"), (".json", "label_v1.json")):
        (folder / f"{run}{suffix}").write_bytes((RELEASED / name).read_bytes())
    assert Store("owner", False).open(run).name == Store("owner", False).labels()[0].name == "Kept"


@pytest.mark.parametrize(
    ("change", "text"),
    [
        (lambda head: head.update(version=99), "newer"),
        (lambda head: head["part"]["costs"].update(tool_change=1), "damaged"),
        (lambda head: head["yardstick"].update(optimal=True, lower_bound=1), "damaged"),
        (lambda head: head["design"].update(trials=1), "damaged"),
        (lambda head: head.pop("part"), "damaged"),
    ],
)
def test_a_newer_or_inconsistent_file_is_refused(study, change, text):
    with pytest.raises(InputError, match=text):
        study_from_file(edited(study, change))


def test_a_damaged_file_is_refused_or_still_right(study):
    data, rng, refused = study_bytes(study), random.Random(0), 0
    for _ in range(200):
        at = rng.randrange(len(data))
        damaged = rng.choice([data[:at], data[:at] + rng.randbytes(2) + data[at + 2 :]])
        try:
            assert study_from_file(File("run.capp", damaged)) == study
        except InputError:
            refused += 1
    assert refused > 150


def test_a_link_lets_a_stranger_read_but_not_list_rename_or_delete(study):
    owner, stranger, run = Store("owner", False), Store("stranger", False), new_id()
    owner.add(run, study)
    assert (stranger.open(run), stranger.labels()) == (study, [])
    for forbidden in (
        lambda: stranger.delete(run),
        lambda: stranger.rename(run, "x"),
        lambda: stranger.open(f"../runs/{run}"),
    ):
        with pytest.raises(InputError):
            forbidden()
    owner.rename(run, "Monday")
    assert [label.name for label in Store("local user", True).labels()] == ["Monday"]
    owner.delete(run)
    with pytest.raises(InputError, match="no run at this link"):
        stranger.open(run)


def test_a_damaged_file_in_the_store_costs_no_other_run(study, data_folder):
    store, (good, bad, unlabelled) = Store("me", True), (new_id() for _ in range(3))
    for run in (good, bad, unlabelled):
        store.add(run, study)
    for name in (f"{bad}.capp", f"{unlabelled}.json"):
        (data_folder / "runs" / name).write_bytes(b"\xff")
    assert len(store.labels()) == 3
    assert store.open(good) == store.open(unlabelled) == study
    with pytest.raises(InputError, match="damaged"):
        store.open(bad)


def test_a_full_disk_leaves_the_old_file(study, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    save(study, tmp_path / "run.capp")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        save(load(RELEASED / "study_v1.capp"), tmp_path / "run.capp")
    assert [load(path) for path in tmp_path.iterdir()] == [study]


def test_a_process_killed_during_a_save_leaves_the_old_file(study, tmp_path):
    save(study, tmp_path / "run.capp")
    script = (
        "import os, sys, capp_core as c; os.fsync = lambda _: os._exit(9);"
        "c.save(c.load(sys.argv[1]), sys.argv[2])"
    )
    killed = subprocess.run(
        [sys.executable, "-c", script, RELEASED / "study_v1.capp", tmp_path / "run.capp"]
    )
    assert (killed.returncode, load(tmp_path / "run.capp")) == (9, study)
