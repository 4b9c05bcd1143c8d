from pathlib import Path

import pytest

from capp_core import InputError
from capp_core.storage.saved_runs import Store, new_id

RELEASED = Path(__file__).parent.parent / "data" / "results"


@pytest.mark.parametrize("version", [1, 2])
def test_a_saved_run_of_every_format_keeps_its_name_and_owner(data_folder, version):
    run, folder = "0" * 32, data_folder / "runs"
    folder.mkdir(parents=True)
    for suffix, name in ((".capp", f"study_v{version}.capp"), (".json", f"label_v{version}.json")):
        (folder / f"{run}{suffix}").write_bytes((RELEASED / name).read_bytes())
    assert Store("owner", False).open(run).name == Store("owner", False).labels()[0].name == "Kept"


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
