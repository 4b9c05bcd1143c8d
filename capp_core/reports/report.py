"""The HTML report: one file with a result's tables and interactive charts, which works offline."""

from collections.abc import Sequence
from typing import NamedTuple

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from capp_core.machining.job.job import findings_of
from capp_core.model.part.measure import usable_measures
from capp_core.model.part.part import Part
from capp_core.model.part.summary import assumptions, other_notices, summary_lines
from capp_core.model.plan.plan import Plan
from capp_core.model.plan.result import PlanResult, describe_question
from capp_core.model.plan.shop_summary import describe_batches
from capp_core.model.plan.summary import describe_plan
from capp_core.plots.parts.precedence import plot_precedence
from capp_core.plots.parts.solid import plot_faces, plot_features, plot_solid_setups
from capp_core.plots.plans.batches import plot_batches
from capp_core.plots.plans.breakdown import plot_breakdown
from capp_core.plots.plans.setups import plot_differences, plot_setups
from capp_core.plots.studies.convergence import (
    BAND_NOTE,
    plot_convergence,
    plot_setting_convergence,
)
from capp_core.plots.studies.ecdf import plot_ecdf
from capp_core.plots.studies.ert import ERT_NOTE, plot_ert
from capp_core.plots.studies.final_costs import plot_final_costs
from capp_core.plots.studies.ranks import plot_ranks
from capp_core.plots.studies.sweep import plot_sweep
from capp_core.plots.studies.tuning import plot_importances, plot_parallel_coordinates, plot_tuning
from capp_core.plots.style import chart_config
from capp_core.reports import job_tables
from capp_core.reports.answer import answer_lines, choice_lines, describe_verdict
from capp_core.reports.job_pictures import setup_pictures
from capp_core.reports.quote_sheet import QuoteSheet
from capp_core.reports.rendering import render
from capp_core.reports.score_cards import CARD_STYLE, CARDS_NOTE, score_card
from capp_core.reports.step_table import step_texts
from capp_core.study import analysis_tables, presentation
from capp_core.study.design import Design
from capp_core.study.records import CampaignRecord, Record, SweepRecord, record_provenance
from capp_core.study.result import Study
from capp_core.study.scoreboard import scores, split_verdict
from capp_core.study.tuning.presentation import candidate_rows, importances_legend, recommendation
from capp_core.study.tuning.tuner import Tuning
from capp_core.tables.files.atomic import write_file
from capp_core.tables.files.source import PathLike
from capp_core.tables.write import cost_rows, workpiece_rows


class _Section(NamedTuple):
    """A heading, followed by whichever it has of a chart, a table, a note and pictures."""

    title: str
    figure: go.Figure | None = None
    rows: Sequence[Sequence[object]] = ()
    note: str = ""
    pictures: Sequence[str] = ()  # PNG files in base 64


class _Content(NamedTuple):
    """What a report says about its result, from the top of the page to the bottom."""

    conclusions: Sequence[str]
    context: Sequence[str]  # what was asked, or how the study was run
    cautions: Sequence[str]
    sections: list[_Section]
    footer: str
    cards: Sequence[tuple[str, go.Figure | None]] = ()  # each algorithm's figures and curves


def write_report(study: Study | PlanResult, path: PathLike) -> None:
    """Write a study or a plan as one HTML file, with interactive charts, that works offline.

    The report of a study opens with its verdict and each algorithm's figures and curves, as the app
    does. It goes on to the table of results, the paper's findings, the running times, the tests and
    the best plan. The report of a plan has its setups, its steps and the terms of its total. Both
    end with the part's table and its costs.

    Parameters
    ----------
    study : Study or PlanResult
        The result of `compare` or `load`, or ``PlanResult(part, solution)``. A `PlanResult`
        without a solution gives a report on the part alone.
    path : str or os.PathLike
        The file to write. An existing file is replaced only once the new one is complete.

    Raises
    ------
    InputError
        If the file cannot be written.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import capp_core as capp
    >>> part = capp.sample_part()
    >>> result = capp.PlanResult(part, capp.plan(part))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "plan.html")
    ...     capp.write_report(result, path)
    ...     "<h2>The plan</h2>" in path.read_text(encoding="utf-8")
    True
    """
    write_file(path, report_bytes(study))


def report_bytes(result: Study | PlanResult | Record) -> bytes:
    """Return the file that `write_report` writes, for a download."""
    if isinstance(result, Study):
        content = _study_content(result)
    elif isinstance(result, PlanResult):
        content = _plan_content(result)
    else:
        content = _record_content(result)
    if isinstance(result, CampaignRecord):
        title = result.name or "Campaign"
        sections = content.sections
    else:
        title = result.name or result.part.name
        sections = [*content.sections, *_part_sections(result.part)]
    html = render(
        "report.html",
        title=title,
        plotly_js=get_plotlyjs(),
        conclusions=content.conclusions,
        context=content.context,
        cautions=content.cautions,
        card_style=CARD_STYLE,
        cards=[(card, _chart_html(figure, f"{title} curves")) for card, figure in content.cards],
        cards_note=CARDS_NOTE,
        sections=[(each, _chart_html(each.figure, f"{title} {each.title}")) for each in sections],
        footer=content.footer,
    )
    return html.encode()


def _study_content(study: Study) -> _Content:
    winner, other_conclusions = split_verdict(study)
    return _Content(
        # The cards stand between the two, so the second repeats what its "Its" refers to.
        conclusions=[winner, study.verdict()] if other_conclusions else [winner],
        context=[presentation.provenance(study), presentation.reference_optimum_line(study)],
        cautions=presentation.cautions(study),
        sections=_study_sections(study),
        footer=presentation.made_with(study),
        cards=[
            (score_card(study, score), plot_setting_convergence(study, score.setting.name))
            for score in scores(study)
        ],
    )


def _plan_content(result: PlanResult) -> _Content:
    measure = result.solution.plan.measure if result.solution else ""
    date = result.created[: len("YYYY-MM-DD")]
    return _Content(
        conclusions=answer_lines(result) or summary_lines(result.part),
        context=[f"{describe_question(result)}."],
        cautions=[*_draft_notices(result.part), *assumptions(result.part, measure)],
        sections=_plan_sections(result),
        footer=f"Made on {date}.",
    )


def _draft_notices(part: Part) -> list[str]:
    """List a model's notices, such as that it is lathe work. A table's matter only to its owner."""
    return other_notices(part) if part.picture else []


def _record_content(record: Record) -> _Content:
    cautions = []
    if isinstance(record, CampaignRecord):
        sections = [
            _Section("Mean ranks", plot_ranks(record.ranking)),
            _Section("Mean total on each part", rows=presentation.ranking_rows(record.ranking)),
        ]
    else:
        cautions = assumptions(record.part, record.measure)
        if isinstance(record, SweepRecord):
            sections = [_Section("Mean total at each point", plot_sweep(record.sweep))]
        else:
            sections = _tuning_sections(record.tuning)
    return _Content(
        conclusions=[record.verdict()],
        context=[record_provenance(record)],
        cautions=cautions,
        sections=[*sections, _settings_section(record.design)],
        footer=f"Made on {record.created[: len('YYYY-MM-DD')]}.",
    )


def _tuning_sections(tuning: Tuning) -> list[_Section]:
    importances = plot_importances(tuning) if tuning.importances else None
    return [
        _Section("The search", plot_tuning(tuning), note=recommendation(tuning)),
        _Section("Which parameters matter", importances, note=importances_legend(tuning)),
        _Section("Tuned against default, on fresh seeds", plot_final_costs(tuning.confirmation)),
        _Section("The candidates", plot_parallel_coordinates(tuning), candidate_rows(tuning)),
    ]


def _study_sections(study: Study) -> list[_Section]:
    result_rows = presentation.marked_result_rows(study)
    sections = [
        _Section("Final totals", plot_final_costs(study)),
        _Section("Results", rows=result_rows, note=presentation.legend(study)),
    ]
    finding_rows = analysis_tables.finding_rows(study)
    if len(finding_rows) > 1:  # more than the header
        legend = analysis_tables.FINDINGS_LEGEND
        sections.append(_Section("The paper's findings", rows=finding_rows, note=legend))
    sections += [
        _Section("Convergence by strategy", plot_convergence(study), note=BAND_NOTE),
        _Section(
            "Trials that reach the target",
            plot_ecdf(study),
            analysis_tables.ert_rows(study),
            analysis_tables.ert_legend(study),
        ),
        _Section("Expected running time", plot_ert(study), note=ERT_NOTE),
        _Section(
            "The means and their intervals",
            rows=analysis_tables.interval_rows(study),
            note=analysis_tables.INTERVALS_LEGEND,
        ),
    ]
    for title, all_pairs in presentation.SIGNIFICANCE_TABLES.items():
        rows = presentation.significance_rows(study, all_pairs)
        if len(rows) > 1:  # more than the header
            sections.append(_Section(title, rows=rows, note=presentation.SIGNIFICANCE_LEGEND))

    best = min(study.series, key=lambda series: series.best_plan.total)
    title = f"Best plan of the trials: {best.label}"
    sections.append(_steps_section(title, study.part, best.best_plan))
    if study.yardstick:
        section = _steps_section("The planner's plan", study.part, study.yardstick.plan)
        sections.append(
            section._replace(note=f"{section.note} {describe_verdict(study.part, study.yardstick)}")
        )

    return [*sections, _settings_section(study.design)]


def _settings_section(design: Design) -> _Section:
    rows = [[each.name, presentation.describe_setting(each)] for each in design.algorithms]
    return _Section("Settings", rows=[["Name", "Parameters"], *rows])


def _plan_sections(result: PlanResult) -> list[_Section]:
    part = result.part
    sections = []
    if not result.solution:  # a saved part that has not been planned
        if part.picture:
            sections.append(_Section("The model", plot_features(part)))
        sections.append(_Section("Precedence", plot_precedence(part.workpiece)))
        return sections

    plan = result.solution.plan
    if part.machining:
        sections += _job_sections(QuoteSheet(result))
    elif part.picture:
        sections.append(_Section("The setups on the model", plot_solid_setups(part, plan)))
    sections.append(_steps_section("The plan", part, plan))
    sections.append(_Section("What the total is made of", plot_breakdown(plan)))
    if result.batches:
        figure = plot_batches(part, result.batches)
        note = describe_batches(part, result.batches)
        sections.append(_Section("One part against the batch size", figure, note=note))
    if result.own:
        section = _steps_section("Your own order", part, result.own)
        sections.append(section._replace(figure=plot_differences(result.own, plan)))
    return sections


def _job_sections(sheet: QuoteSheet) -> list[_Section]:
    """Show a model's setups, tools, findings and quote."""
    job = sheet.job
    sections = []
    for setup in job.setups:
        rows = job_tables.as_texts(job_tables.setup_step_rows(job, setup))
        holding = job_tables.describe_holding(setup)
        title = job_tables.setup_title(setup)
        # A browser can hold only a few 3D scenes, so these are still pictures.
        pictures = setup_pictures(job, setup)
        sections.append(_Section(title, rows=rows, note=holding, pictures=pictures))
    stock = f"Stock: {job_tables.describe_stock(job)}."
    tools = job_tables.as_texts(job_tables.tool_rows(job))
    sections.append(_Section("Tools", rows=tools, note=stock))
    findings = findings_of(job)
    if findings:
        faces = [face for finding in findings for face in finding.remark.faces]
        rows = [["Finding"], *([job_tables.describe_finding(finding)] for finding in findings)]
        sections.append(_Section("Faults and warnings", plot_faces(job.part, faces), rows))
    if "cost" in usable_measures(job.part):
        note = " ".join(job_tables.quote_notes(job, sheet.quote))
        sections.append(_Section("Quote", rows=job_tables.quote_texts(sheet.quote), note=note))
    return sections


def _steps_section(title: str, part: Part, plan: Plan) -> _Section:
    note = " ".join([describe_plan(plan), *choice_lines(part, plan)])
    return _Section(title, plot_setups(plan), step_texts(part, plan), note)


def _part_sections(part: Part) -> list[_Section]:
    rows = workpiece_rows(part.workpiece, time_unit=part.time_unit)
    sections = [_Section("The part's table", rows=rows, note=" ".join(part.notes))]
    if part.costs:
        sections.append(_Section("The costs", rows=cost_rows(part.costs)))
    return sections


def _chart_html(figure: go.Figure | None, file_name: str) -> str:
    """Return a chart without Plotly's script, which the page includes only once."""
    if figure is None:
        return ""
    figure.update_layout(template="plotly_white")
    config = chart_config(file_name) | {"responsive": True}
    return figure.to_html(full_html=False, include_plotlyjs=False, config=config)
