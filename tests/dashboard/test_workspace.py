from capp_core import sample_part
from capp_core.dashboard.common.workspace import Workspace
from capp_core.tables.files.source import File
from capp_core.tables.read import read_files
from tests.tables.reading import CLEAN, COSTS, read


def test_a_bad_edit_is_kept_with_its_problem_while_the_last_valid_part_stays():
    workspace = Workspace()
    header, first, *others = workspace.tables["Operations"]
    first = [("F99" if title == "gr" else cell) for title, cell in zip(header, first, strict=True)]
    workspace.edit("Operations", [header, first, *others])
    assert [(problem.row, problem.column) for problem in workspace.problems] == [(1, "gr")]
    assert (workspace.part, workspace.tables["Operations"][1]) == (sample_part(), first)
    workspace.edit("Operations", [header, first, *others, ["", "F99", "", "M1", "T1", "Z+"]])
    assert (workspace.problems, workspace.part.workpiece["F1"].gr) == ((), ("F99",))


def test_after_a_refusal_only_the_mended_file_is_needed():
    refused = [File("bad", CLEAN.replace("O4\n", "O44\n").encode()), File("costs", COSTS.encode())]
    part = read_files([File("mended", CLEAN.encode())], refused=refused, present=sample_part())
    assert (part, part.notices) == (
        read(CLEAN, COSTS),
        ("costs, given just before, was used too.",),
    )


def test_a_cost_table_alone_goes_with_the_present_part():
    assert read_files([File("costs", COSTS.encode())], present=read(CLEAN)) == read(CLEAN, COSTS)
