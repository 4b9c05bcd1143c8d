from capp_core import sample_part
from capp_core.dashboard.common.workspace import Workspace
from capp_core.model.part import NO_COST_TABLE, assumptions
from capp_core.tables.files.source import File
from capp_core.tables.upload import Upload, read_upload
from tests.tables.reading import CLEAN, COSTS, HEADER, read


def test_a_bad_edit_is_kept_with_its_problem_while_the_last_valid_part_stays():
    workspace = Workspace()
    header, first, *others = workspace.tables["Operations"]
    first = [("F99" if title == "gr" else cell) for title, cell in zip(header, first, strict=True)]
    workspace.edit("Operations", [header, first, *others])
    assert [(problem.row, problem.column) for problem in workspace.problems] == [(1, "gr")]
    assert (workspace.part, workspace.tables["Operations"][1]) == (sample_part(), first)
    workspace.edit("Operations", [header, first, *others, ["", "F99", "", "M1", "T1", "Z+"]])
    assert (workspace.problems, workspace.part.workpiece["F1"].gr) == ((), ("F99",))


def files(**texts):
    return tuple(File(name, text.encode()) for name, text in texts.items())


def loaded(text):
    workspace, reading = Workspace(), read_upload(Upload(files(part=text)))
    workspace.use(reading.part, reading.upload)
    return workspace


def test_after_a_refusal_only_the_mended_file_is_needed():
    refused = files(bad=CLEAN.replace("O4\n", "O44\n"), costs=COSTS)
    part = read_upload(Upload(files(mended=CLEAN), refused, Workspace().upload)).part
    assert (part, part.notices) == (read(CLEAN, COSTS), ("costs, given before, was used too.",))


def test_a_cost_table_alone_goes_with_the_present_part():
    workspace = Workspace(read(CLEAN))
    assert read_upload(Upload(files(costs=COSTS), present=workspace.upload)).part == read(
        CLEAN, COSTS
    )


def test_a_cost_table_that_comes_later_repairs_a_name():
    workspace = loaded(HEADER + "O1,M1,Face80 End16,Z,")
    assert workspace.part.workpiece.tools == ("Face80", "End16")
    costs = files(costs="M1,Face80 End16,MCC,TCC,SCC\n1,2,3,4,5")
    part = read_upload(Upload(costs, present=workspace.upload)).part
    assert (part.name, part.workpiece.tools, part.guesses) == ("part", ("Face80 End16",), ())


def test_a_guess_is_flipped_outlives_an_edit_and_ends_when_it_is_confirmed():
    workspace = loaded("op,machines,tools\nO1,M1,Drill 5\nO2,M1,Drill 6")
    assert workspace.tables["Operations"][1][4] == "Drill 5"  # with no comma or quotes
    workspace.answer({"tools:Drill 5": "list"})
    assert workspace.part.workpiece.tools == ("Drill", "5", "Drill 6")
    header, first, second = workspace.tables["Operations"]
    second[header.index("after")] = "O1"
    workspace.edit("Operations", [header, first, second])
    said = " ".join(assumptions(workspace.part))
    assert ("no column of TADs" in said, "no rules" in said) == (True, False)
    workspace.answer({guess.key: guess.answer for guess in workspace.part.guesses})
    assert assumptions(workspace.part) == [NO_COST_TABLE]
    assert workspace.part.workpiece["O2"].after == ("O1",)
