"""The three readings of handing on in *vary*: python -m benchmarks.directions PART..."""

import statistics
from pathlib import Path

import click

from benchmarks.tables import print_table
from capp_core import GA, MPSO, SA, Part, Variation, compare, plan, read_part
from capp_core.search.parameters import DIRECTIONS

_SETTINGS = [
    algorithm(name=f"{algorithm.key.upper()} {direction}", variation=Variation(direction=direction))
    for algorithm in (GA, MPSO, SA)
    for direction in DIRECTIONS
]


def _gaps(part: Part) -> list[float]:
    study = compare(part, _SETTINGS, ["intersection"], yardstick_seconds=0)
    known = min(study.best_known, plan(part, time_limit=2).total)
    return [series.mean / known - 1 for series in study.series]


@click.command(help=__doc__)
@click.argument("paths", nargs=-1, required=True, type=Path)
def main(paths: tuple[Path, ...]) -> None:
    groups: dict[str, list[list[float]]] = {}
    for part in map(read_part, paths):
        size = "up to 30" if len(part.workpiece.operations) <= 30 else "more than 30"
        groups.setdefault(f"{size} operations" if paths[1:] else part.name, []).append(_gaps(part))
    print_table(
        "The mean gap to the best known total under intersection, in the default study",
        ["parts", *(setting.name for setting in _SETTINGS)],
        (
            [
                f"{name} ({len(rows)})",
                *(f"{statistics.fmean(gaps):.1%}" for gaps in zip(*rows, strict=True)),
            ]
            for name, rows in groups.items()
        ),
    )


if __name__ == "__main__":
    main()
