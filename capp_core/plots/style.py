"""One colour for an algorithm and one line style for a strategy, in every chart.

The colours are Okabe and Ito's, which colour-blind readers can tell apart, and they show on light
and on dark. Text and backgrounds are left to the theme.
"""

import html
from typing import Any

import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from capp_core.formatting import amount
from capp_core.search.parameters import Algorithm
from capp_core.search.registry import ALGORITHMS
from capp_core.study.design import Design
from capp_core.study.result import Study

BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW = PALETTE = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442",
)  # fmt: skip
GREY = "#8A8A8A"
DASHES = {"conventional": "dash", "intersection": "solid", "optimal": "dot"}
SYMBOLS = {"conventional": "circle-open", "intersection": "circle", "optimal": "diamond"}
CONFIG = {"showSendToCloud": False, "displaylogo": False, "toImageButtonOptions": {"format": "svg"}}
_SHADES = (0.0, 0.45, -0.35, 0.7, 0.22, -0.18)


def text(name: object) -> str:
    """Users' text, which Plotly would otherwise read as HTML, as a template or as TeX."""
    return html.escape(str(name), quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def short(name: str, most: int = 24) -> str:
    return text(name if len(name) <= most else name[: most - 1] + "…")


def algorithm_colour(setting: Algorithm) -> str:
    return PALETTE[list(ALGORITHMS).index(setting.key) % len(PALETTE)]


def colour(design: Design, setting: Algorithm, opacity: float = 1) -> str:
    """Further settings of one algorithm get shades of its colour."""
    base = algorithm_colour(setting)
    siblings = [other for other in design.algorithms if other.key == setting.key]
    shade = _SHADES[siblings.index(setting) % len(_SHADES)]
    channels = (round(c + shade * (255 - c if shade > 0 else c)) for c in hex_to_rgb(base))
    return f"rgba({','.join(map(str, channels))},{opacity})"


def finish(figure: go.Figure, height: int, **layout: Any) -> go.Figure:
    legend = {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "itemwidth": 40}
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
