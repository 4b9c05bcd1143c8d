import pytest

from capp_core import memory


@pytest.mark.parametrize(
    ("line", "files"),
    [
        ("0::/app/job", {"app/job/memory.max": "max", "app/memory.max": "700"}),
        ("4:memory:/elsewhere\n3:cpu:/", {"memory/memory.limit_in_bytes": "700"}),
    ],
)
def test_a_containers_limit_is_found(tmp_path, line, files):
    for path, text in {
        "proc/self/cgroup": line,
        **{f"sys/fs/cgroup/{p}": t for p, t in files.items()},
    }.items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text)
    assert memory.cgroup_limits(tmp_path) == [700]


def test_community_cloud_runs_one_job_within_what_it_promises(monkeypatch):
    monkeypatch.setattr(memory, "on_community_cloud", lambda: True)
    assert (memory.limit(), memory.job_slots()) == (690 * 2**20, 1)
