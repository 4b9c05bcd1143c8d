import streamlit as st

from capp_core.dashboard.common import show
from capp_core.dashboard.common.shell import open_page
from capp_core.formatting import amount
from capp_core.plots.ranks import plot_ranks
from capp_core.storage.campaign_file import SUMMARY_NAME, ranking_from_file
from capp_core.study.presentation import describe_setting
from capp_core.tables.files.source import File

visit = open_page(
    "Campaign",
    "A campaign ranks the methods over a folder of parts. Run it from the command line, here or on "
    "a cluster, and then open its summary.",
)
values = visit.workspace.values
st.code("capp campaign FOLDER --out results", language=None)
if file := st.file_uploader(f"The {SUMMARY_NAME} in its results folder", max_upload_size=10):
    with show.problems():
        values["campaign"] = ranking_from_file(File(file.name, file.getvalue()))

if ranking := values.get("campaign"):
    design = ranking.design
    show.text(ranking.verdict(), "info")
    show.chart(plot_ranks(ranking), "ranks")
    st.subheader("Mean total on each part", anchor=False)
    show.table(
        [
            ["Part", *ranking.labels],
            *([part, *map(amount, means)] for part, means in ranking.means.items()),
        ]
    )
    lines = [
        f"{design.trials} trials of {design.evaluations:,} evaluations each, seed {design.seed}. "
        "For one part's details, open its .capp file on Share.",
        *(f"{setting.name}: {describe_setting(setting)}." for setting in design.algorithms),
    ]
    show.text("\n".join(lines), "small")
