"""The mean totals of a parameter sweep.

One parameter gives a line, and two give a heat map. The three variation probabilities, which sum
to one, give a ternary plot.
"""

import plotly.graph_objects as go

from capp_core.plots.style import GREY, algorithm_colour, apply_layout
from capp_core.search.parameters import parameters_of
from capp_core.study.tuning.sweep import VARIATION, Sweep

_COLOUR_SCALE = "Viridis_r"  # reversed, so that the best totals are the brightest
_HEIGHT = 420


def plot_sweep(sweep: Sweep) -> go.Figure:
    """Draw the mean total at each point of a sweep, in the form that suits its parameters."""
    if sweep.names == (VARIATION,):
        return _plot_ternary(sweep)
    if len(sweep.names) == 1:
        return _plot_line(sweep)
    return _plot_heat_map(sweep)


def _plot_line(sweep: Sweep) -> go.Figure:
    (name,) = sweep.names
    parameters = {parameter.name: parameter for parameter in parameters_of(sweep.best.setting)}
    values = _values_of(sweep, name)
    figure = go.Figure()
    figure.add_scatter(
        x=values,
        y=[point.mean for point in sweep.points],
        mode="lines+markers",
        line_color=algorithm_colour(sweep.best.setting),
        marker={
            "symbol": ["star" if point is sweep.best else "circle" for point in sweep.points],
            "size": [16 if point is sweep.best else 7 for point in sweep.points],
        },
        error_y={"array": [point.std for point in sweep.points], "thickness": 1},
    )
    scale = "log" if parameters[name].logarithmic else "linear"
    figure.update_xaxes(type=scale, tickvals=values, title=parameters[name].label)
    figure.update_yaxes(title=f"Mean {sweep.measure} ± standard deviation", tickformat=",~r")
    return apply_layout(figure, _HEIGHT)


def _plot_heat_map(sweep: Sweep) -> go.Figure:
    x_name, y_name = sweep.names
    labels = {parameter.name: parameter.label for parameter in parameters_of(sweep.best.setting)}
    figure = go.Figure()
    figure.add_heatmap(
        x=[f"{value:g}" for value in _values_of(sweep, x_name)],
        y=[f"{value:g}" for value in _values_of(sweep, y_name)],
        z=[point.mean for point in sweep.points],
        colorscale=_COLOUR_SCALE,
        texttemplate="%{z:,.4~r}",
        colorbar_title=f"Mean {sweep.measure}",
    )
    figure.update_xaxes(type="category", title=labels[x_name])
    figure.update_yaxes(type="category", title=labels[y_name])
    return apply_layout(figure, _HEIGHT)


def _values_of(sweep: Sweep, parameter_name: str) -> list[float]:
    return [getattr(point.setting, parameter_name) for point in sweep.points]


def _plot_ternary(sweep: Sweep) -> go.Figure:
    variations = [point.setting.variation for point in sweep.points]
    means = [point.mean for point in sweep.points]
    # Colours go by rank. In the corners some kind of resource is never varied, and the totals there
    # are so bad that on a linear scale all the other points would look the same.
    ranked_means = sorted(set(means))
    figure = go.Figure()
    figure.add_scatterternary(
        a=[variation.machine for variation in variations],
        b=[variation.tool for variation in variations],
        c=[variation.tad for variation in variations],
        mode="markers",
        cliponaxis=False,
        text=[f"{mean:,.1f}" for mean in means],
        marker={
            "color": [ranked_means.index(mean) for mean in means],
            "colorscale": _COLOUR_SCALE,
            "size": 20,
            "symbol": ["star" if point is sweep.best else "hexagon" for point in sweep.points],
            "colorbar": _rank_colour_bar(ranked_means, sweep.measure),
            "line": {"color": GREY, "width": 1},
        },
        hovertemplate="machine %{a:.2f}, tool %{b:.2f}, TAD %{c:.2f}<br>%{text}<extra></extra>",
    )
    axis = {"gridcolor": GREY, "linecolor": GREY, "ticks": "outside", "ticklen": 12}
    ternary = {
        "aaxis": {"title": "Machine", **axis},
        "baxis": {"title": "Tool", **axis},
        "caxis": {"title": "TAD", **axis},
        "bgcolor": "rgba(0,0,0,0)",
    }
    margin = {"l": 45, "r": 45, "t": 60, "b": 140}
    return apply_layout(figure, height=600, ternary=ternary, margin=margin)


def _rank_colour_bar(ranked_means: list[float], measure: str) -> dict[str, object]:
    """Return a colour bar over the ranks, labelled with the best, the median and the worst mean."""
    ticks = sorted({0, len(ranked_means) // 2, len(ranked_means) - 1})
    tick_means = [ranked_means[tick] for tick in ticks]
    return {
        "title": {"text": f"Mean {measure}, by rank", "side": "top"},
        "tickvals": ticks,
        "ticktext": [f"{mean:,.4g}" if mean < 1000 else f"{mean:,.0f}" for mean in tick_means],
        "thickness": 12,
        "orientation": "h",
        "y": -0.18,
        "yanchor": "top",
        "len": 260,
        "lenmode": "pixels",
    }
