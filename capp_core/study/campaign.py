"""A folder of parts against a set of settings, saved as it goes."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path

from capp_core.errors import InputError, Problem, quote, raise_if_any
from capp_core.io.campaign_file import SUMMARY_NAME, save_ranking
from capp_core.io.folder import read_folder
from capp_core.io.formats import PathLike
from capp_core.io.result_file import load, save
from capp_core.model.part import Part, choose_measure
from capp_core.search.parameters import Algorithm
from capp_core.search.registry import ALGORITHMS, PAPER_STRATEGIES, to_settings, to_strategies
from capp_core.study.compare import (
    YARDSTICK_SECONDS,
    find_yardstick,
    finished_in,
    gather,
    run_study,
)
from capp_core.study.design import EVALUATIONS, TRIALS, Design, check_fits
from capp_core.study.ranking import Ranking
from capp_core.study.result import Study
from capp_core.study.trials import worker_count

_SAVE_SECONDS = 2


def campaign(
    folder: PathLike,
    out: PathLike,
    algorithms: Iterable[str | Algorithm] = tuple(ALGORITHMS),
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
    return Campaign(read_folder(folder), Path(out), design, objective).run(
        workers, yardstick_seconds, scheduler
    )


class Campaign:
    """Everything that could refuse the campaign is checked before its first trial."""

    def __init__(self, parts: list[Part], out: Path, design: Design, objective: str | None) -> None:
        self.parts, self._out, self._design, self._objective = parts, out, design, objective
        problems: list[Problem] = []
        self.trials_saved = 0
        for part in parts:
            try:
                check_fits(design, part)
                saved = self._saved(part)
                self.trials_saved += len(finished_in(saved)) if saved else 0
            except InputError as error:
                problems += [Problem(str(problem), source=part.name) for problem in error.problems]
        raise_if_any(problems)
        try:
            out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            message = f"The folder cannot be made: {error.strerror}."
            raise InputError(message, "Choose another place.", str(out)) from None

    def run(
        self,
        workers: int | None,
        yardstick_seconds: float,
        scheduler: str | None,
        on_trial: Callable[[], object] = lambda: None,
    ) -> Ranking:
        means, workers = {}, worker_count(workers)
        with _cluster(scheduler) as executor:
            for part in self.parts:
                study = self._saved(part)
                if study is None or not study.complete:
                    study = self._finish(
                        part, study, workers, yardstick_seconds, executor, on_trial
                    )
                means[part.name] = tuple(series.mean for series in study.series)
        ranking = Ranking(self._design, means)
        save_ranking(ranking, self._out / SUMMARY_NAME)
        return ranking

    def _path(self, part: Part) -> Path:
        return self._out / f"{part.name}.capp"

    def _saved(self, part: Part) -> Study | None:
        measure = choose_measure(part, self._objective)
        if not self._path(part).exists():
            return None
        study = load(self._path(part))
        if (study.part, study.measure, study.design) != (part, measure, self._design):
            message = f"{self._path(part)} was made from another part or other settings."
            raise InputError(message, "Use the same ones to resume, or choose another folder.")
        return study

    def _finish(
        self,
        part: Part,
        saved: Study | None,
        workers: int,
        yardstick_seconds: float,
        executor: Executor | None,
        on_trial: Callable[[], object],
    ) -> Study:
        measure = choose_measure(part, self._objective)
        yardstick = saved.yardstick if saved else find_yardstick(part, measure, yardstick_seconds)
        finished = finished_in(saved) if saved else {}
        plan_of_work, saved_at = (part, measure, self._design, yardstick), 0.0

        def keep() -> None:
            nonlocal saved_at
            if time.monotonic() - saved_at > _SAVE_SECONDS:
                save(gather(*plan_of_work, finished), self._path(part))
                saved_at = time.monotonic()
            on_trial()

        try:
            return run_study(
                *plan_of_work, workers, executor=executor, finished=finished, on_trial=keep
            )
        finally:
            if finished:
                save(gather(*plan_of_work, finished), self._path(part))


@contextmanager
def _cluster(scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        cure = "Install the extra: pip install '.[cluster]' in the project's folder."
        raise InputError("A scheduler needs Dask distributed.", cure) from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        cure = "Start one with 'dask scheduler', and give its address as tcp://HOST:PORT."
        raise InputError(f"No Dask scheduler answers at {quote(scheduler)}.", cure) from None
    with client:
        yield client.get_executor(pure=False)
