"""A plan grouped into setups: the paper's Figure 6."""

from collections.abc import Collection
from itertools import accumulate, pairwise

import plotly.graph_objects as go

from capp_core.model.plan import Plan, Step, step_differences
from capp_core.plots.bands import BANDS, plot_bands
from capp_core.plots.style import BLUE, GREY, ORANGE, RED, text


def plot_setups(plan: Plan, colours_of: Collection[Step] = ()) -> go.Figure:
    """The steps with machine, TAD and tool as bands, numbered setups, and the changes marked.

    Give another plan's steps as ``colours_of`` to colour two charts alike.
    """
    figure = plot_bands(plan.steps, colours_of)
    sizes = [len(setup) for setup in plan.by_setup()]
    figure.add_bar(
        base=[start + 0.5 for start in accumulate([0, *sizes[:-1]])],
        x=sizes,
        y=[-1] * len(sizes),
        orientation="h",
        width=0.7,
        text=list(range(1, len(sizes) + 1)),
        textangle=0,
        textposition="inside",
        insidetextanchor="middle",
        textfont={"color": "white"},
        marker={"color": ["#555B66", "#737A87"] * len(sizes)},
        hovertemplate="Setup %{text}<extra></extra>",
        showlegend=False,
    )
    marks = {
        "Machine change": (("machine",), -0.5, "diamond", RED),
        "Setup change": (("machine", "tad"), 0.5, "triangle-down", BLUE),
        "Tool change": (("machine", "tool"), 1.5, "circle", GREY),
    }
    for name, (fields, height, symbol, colour) in marks.items():
        places = [
            place + 1.5
            for place, (one, two) in enumerate(pairwise(plan.steps))
            if any(getattr(one, field) != getattr(two, field) for field in fields)
        ]
        size = 10 if len(plan.steps) <= 60 else 7
        marker = {
            "symbol": symbol,
            "color": colour,
            "size": size,
            "line": {"color": "white", "width": 1},
        }
        figure.add_scatter(
            x=places,
            y=[height] * len(places),
            mode="markers",
            marker=marker,
            name=name,
            hoverinfo="name",
        )
    figure.update_yaxes(
        tickvals=list(range(-1, len(BANDS))),
        ticktext=["Setup", *BANDS],
        range=[len(BANDS) - 0.5, -1.5],
    )
    return figure.update_layout(height=310, showlegend=True)


def plot_differences(plan: Plan, other: Plan) -> go.Figure:
    """The plan in the colours that it shares with ``other``, marked where that does otherwise."""
    differences = step_differences(plan, other)
    marked = {
        place: step.operation
        for place, step in enumerate(plan.steps, 1)
        if step.operation in differences
    }
    figure = plot_setups(plan, other.steps).add_scatter(
        x=list(marked),
        y=[len(BANDS) - 0.3] * len(marked),
        mode="markers",
        marker={"symbol": "triangle-up", "color": ORANGE, "size": 12},
        name="Differs",
        hovertext=[text(f"{name}: {', '.join(differences[name])}") for name in marked.values()],
        hoverinfo="text",
    )
    return figure.update_yaxes(range=[len(BANDS), -1.5])
