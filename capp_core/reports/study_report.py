"""One HTML file with a study's tables and interactive charts, which needs no network."""

from collections.abc import Sequence
from typing import NamedTuple

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from capp_core.model.part import assumptions
from capp_core.model.plan import describe
from capp_core.plots.convergence import BAND_NOTE, plot_convergence
from capp_core.plots.ecdf import plot_ecdf
from capp_core.plots.final_costs import plot_final_costs
from capp_core.plots.setups import plot_setups
from capp_core.plots.style import CONFIG
from capp_core.reports.rendering import render
from capp_core.reports.setup_sheet import step_texts
from capp_core.study import presentation
from capp_core.study.result import Study
from capp_core.tables.files.atomic import write_file
from capp_core.tables.files.source import PathLike


class _Section(NamedTuple):
    title: str
    chart: str = ""
    rows: Sequence[Sequence[str]] = ()
    note: str = ""


def write_report(study: Study, path: PathLike) -> None:
    """Write the study as one HTML file that works offline."""
    write_file(path, report_bytes(study))


def report_bytes(study: Study) -> bytes:
    best = min(study.series, key=lambda series: series.best_plan.total)
    steps = step_texts(study.part, best.best_plan)
    settings = [[s.name, presentation.describe_setting(s)] for s in study.design.algorithms]
    sections = [
        _Section("Results", rows=presentation.result_rows(study), note=presentation.legend(study)),
        _Section("Convergence by strategy", _chart(plot_convergence(study)), note=BAND_NOTE),
        _Section("Convergence by algorithm", _chart(plot_convergence(study, by="algorithm"))),
        _Section("Final totals", _chart(plot_final_costs(study))),
        _Section("Trials that reach the target", _chart(plot_ecdf(study))),
        *(
            _Section(title, rows=rows, note=presentation.SIGNIFICANCE_LEGEND)
            for title, all_pairs in presentation.SIGNIFICANCE_TABLES.items()
            if len(rows := presentation.significance_rows(study, all_pairs)) > 1
        ),
        _Section(
            f"Best plan of the trials: {best.label}",
            _chart(plot_setups(best.best_plan)),
            steps,
            describe(best.best_plan),
        ),
        _Section("Settings", rows=[["Name", "Parameters"], *settings]),
    ]
    lines = [presentation.provenance(study), presentation.yardstick_line(study)]
    return render(
        "report.html",
        title=study.name or study.part.name,
        plotly=get_plotlyjs(),
        verdict=study.verdict(),
        lines=[*lines, *assumptions(study.part)],
        sections=sections,
        made_with=presentation.made_with(study),
    ).encode()


def _chart(figure: go.Figure) -> str:
    figure.update_layout(template="plotly_white")
    return figure.to_html(full_html=False, include_plotlyjs=False, config=CONFIG)
