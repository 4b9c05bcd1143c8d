"""One colour for an algorithm and one line style for a strategy, in every chart.

The colours are Okabe and Ito's, which colour-blind readers can tell apart, and they show on light
and on dark. Text and backgrounds are left to the theme.
"""

import html
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from capp_core.formatting import amount, file_stem
from capp_core.search.parameters import Algorithm
from capp_core.search.registry import ALGORITHMS
from capp_core.study.added import NOT_CHECKED
from capp_core.study.design import Design
from capp_core.study.result import Study

BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW = PALETTE = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442",
)  # fmt: skip
GREY = "#8A8A8A"
DASHES = {"conventional": "dash", "intersection": "solid", "optimal": "dot", NOT_CHECKED: "dashdot"}
SYMBOLS = {
    "conventional": "circle-open",
    "intersection": "circle",
    "optimal": "diamond",
    NOT_CHECKED: "x",
}
_SHADES = (0.0, 0.45, -0.35, 0.7, 0.22, -0.18)


def chart_config(file_name: str) -> dict[str, Any]:
    """Saved at one size that leaves the legend its room, whatever the window's."""
    image = {"format": "svg", "filename": file_stem(file_name), "width": 1000}
    return {"showSendToCloud": False, "displaylogo": False, "toImageButtonOptions": image}


def text(name: object) -> str:
    """Users' text, which Plotly would otherwise read as HTML, as a template or as TeX."""
    return html.escape(str(name), quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def short(name: str, most: int = 24) -> str:
    return text(name if len(name) <= most else name[: most - 1] + "…")


def algorithm_colour(setting: Algorithm, strangers: Sequence[str] = ()) -> str:
    """Users' own algorithms take the colours after ours, in the order of ``strangers``."""
    if setting.key in ALGORITHMS:
        return PALETTE[list(ALGORITHMS).index(setting.key) % len(PALETTE)]
    spare = PALETTE[len(ALGORITHMS) :] or PALETTE
    return spare[[*strangers, setting.name].index(setting.name) % len(spare)]


def colour(study: Study | Design, setting: Algorithm, opacity: float = 1) -> str:
    """Further settings of one algorithm get shades of its colour."""
    settings = list(study.algorithms if isinstance(study, Design) else study.design.algorithms)
    settings += [] if isinstance(study, Design) else [one.setting for one in study.added]
    strangers = [other.name for other in settings if other.key not in ALGORITHMS]
    base = algorithm_colour(setting, strangers)
    siblings = [other for other in settings if algorithm_colour(other, strangers) == base]
    shade = _SHADES[siblings.index(setting) % len(_SHADES)]
    channels = (round(c + shade * (255 - c if shade > 0 else c)) for c in hex_to_rgb(base))
    return f"rgba({','.join(map(str, channels))},{opacity})"


def finish(figure: go.Figure, height: int, **layout: Any) -> go.Figure:
    """The legend stands above the plot: below, a saved image runs it into the axis.

    Its font is one that a saved image finds too, or the entries would run into each other.
    """
    clear = 70 if figure.layout.xaxis.side == "top" else 45 if figure.layout.annotations else 8
    legend = {
        "orientation": "h",
        "x": 0,
        "y": 1 + clear / height,
        "yanchor": "bottom",
        "itemwidth": 40,
        "font": {"family": "Arial, sans-serif"},
    }
    figure.update_layout(height=height, margin={"l": 10, "r": 10, "t": 36, "b": 10}, legend=legend)
    figure.update_xaxes(automargin=True)
    figure.update_yaxes(automargin=True)
    return figure.update_layout(**layout)


def yardstick_lines(study: Study) -> list[tuple[str, float, dict[str, Any]]]:
    """The optimum, or the best known total and the bound: name, value and line."""
    if study.yardstick is None:
        return []
    name = "Proven optimum" if study.yardstick.optimal else "Best known"
    lines = [(name, study.best_known, "solid")]
    if not study.yardstick.optimal:
        lines.append(("Lower bound", study.yardstick.lower_bound, "dashdot"))
    return [
        (f"{name}: {amount(value)}", value, {"color": GREY, "width": 1.3, "dash": dash})
        for name, value, dash in lines
    ]
