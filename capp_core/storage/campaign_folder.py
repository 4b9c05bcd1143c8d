"""A campaign's folder of results: PART.capp for each part, and the summary."""

from collections.abc import Iterable
from pathlib import Path

from capp_core.cad.reading import read_folder
from capp_core.errors import InputError
from capp_core.model.part import Part
from capp_core.search.registry import (
    ALGORITHMS,
    PAPER_STRATEGIES,
    Given,
    to_settings,
    to_strategies,
)
from capp_core.storage.campaign_file import SUMMARY_NAME, save_ranking
from capp_core.storage.result_file import load, save
from capp_core.study.campaign import Campaign
from capp_core.study.compare import YARDSTICK_SECONDS
from capp_core.study.design import EVALUATIONS, TRIALS, Design
from capp_core.study.ranking import Ranking
from capp_core.study.result import Study
from capp_core.tables.files.source import PathLike


def campaign(
    folder: PathLike,
    out: PathLike,
    algorithms: Iterable[Given] = tuple(ALGORITHMS),
    strategies: Iterable[str] = PAPER_STRATEGIES,
    *,
    trials: int = TRIALS,
    evaluations: int = EVALUATIONS,
    seed: int = 0,
    objective: str | None = None,
    workers: int | None = None,
    yardstick_seconds: float = YARDSTICK_SECONDS,
    scheduler: str | None = None,
) -> Ranking:
    """Study every part in ``folder``, keeping PART.capp files and a summary in ``out``.

    Called again, it runs only the missing trials. ``scheduler`` is a Dask scheduler's address.
    """
    design = Design(to_settings(algorithms), to_strategies(strategies), trials, evaluations, seed)
    return Campaign(read_folder(folder), CampaignFolder(out), design, objective).run(
        workers, yardstick_seconds, scheduler
    )


class CampaignFolder:
    def __init__(self, folder: PathLike) -> None:
        self._folder = Path(folder)

    def place(self, part: Part) -> str:
        return str(self._folder / f"{part.name}.capp")

    def saved(self, part: Part) -> Study | None:
        return load(self.place(part)) if Path(self.place(part)).exists() else None

    def prepare(self) -> None:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            message = f"The folder cannot be made: {error.strerror}."
            raise InputError(message, "Choose another place.", str(self._folder)) from None

    def keep(self, study: Study) -> None:
        save(study, self.place(study.part))

    def keep_ranking(self, ranking: Ranking) -> None:
        save_ranking(ranking, self._folder / SUMMARY_NAME)
