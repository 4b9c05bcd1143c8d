"""A user's own algorithm: a plain function, or an object that can be called, given a ``Search``."""

import copy
import random
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, is_dataclass
from typing import Any

import numpy as np

from capp_core import limits
from capp_core.errors import InputError, quote
from capp_core.model.part import Part
from capp_core.model.plan import Step, broken_rules
from capp_core.model.workpiece import precedence_of
from capp_core.search import by_hand
from capp_core.search.arrays import TASK_SHIFT, Array, Arrays, named_steps, task_count
from capp_core.search.parameters import Algorithm
from capp_core.search.trial import Trial


class _BudgetSpent(BaseException):
    """Ends the user's function from inside ``evaluate``, also past an ``except Exception``."""


class Search:
    """One trial of your own algorithm. A plan is a list of ``Step``; no method alters its argument.

    ``rng`` is seeded for this trial. ``assign`` and ``vary`` follow the trial's strategy.
    """

    def __init__(self, part: Part, arrays: Arrays, trial: Trial) -> None:
        self.part, self.budget = part, trial.budget
        self.rng = random.Random(int(trial.rng[0]))
        self._arrays, self._trial, self._precedence = arrays, trial, precedence_of(part.workpiece)
        packed = arrays.options.steps
        self._named = dict(zip(packed.tolist(), named_steps(part, arrays, packed), strict=True))
        self._packed = {step: number for number, step in self._named.items()}

    @property
    def evaluations_left(self) -> int:
        return self.budget - int(self._trial.record.meter[0]["used"])

    def evaluate(self, plan: Sequence[Step]) -> float:
        """Its total, counted against the budget. Once that is spent, this ends your function."""
        if not self.evaluations_left or self._trial.halt[0]:
            raise _BudgetSpent
        return by_hand.evaluate_plan(self._arrays, self._trial, self._pack(plan))

    def ready(self, done: Iterable[str]) -> list[str]:
        """The operations that may come next, after those ``done``; none once the order is whole."""
        precedence = self._precedence
        finished = {self._task(name) for name in done}
        return [
            operation.name
            for task, earlier in enumerate(precedence.essential)
            if task not in finished and finished.issuperset(earlier)
            for operation in precedence.tasks[task]
        ]

    def random_order(self) -> list[str]:
        order: list[str] = []
        while ready := self.ready(order):
            order.append(self.rng.choice(ready))
        return order

    def assign(self, order: Sequence[str]) -> list[Step]:
        """Resources for an order of operations. It draws among a set of alternatives too."""
        plan = np.array([self._task(name) << TASK_SHIFT for name in order], np.int64)
        if not self._is_feasible(plan):
            raise self._refusal([Step(name, "", "", "") for name in order], whole=False)
        by_hand.assign_plan(self._arrays, self._trial.strategy, plan, self._trial.rng)
        return self._unpack(plan)

    def vary(self, plan: Sequence[Step]) -> list[Step]:
        packed = self._pack(plan)
        by_hand.vary_plan(self._arrays, self._trial.strategy, packed, self._trial.rng)
        return self._unpack(packed)

    def shift(self, plan: Sequence[Step]) -> list[Step]:
        """With one step moved to another place that the rules allow."""
        by_hand.move_step(self._arrays.rules, packed := self._pack(plan), False, self._trial.rng)
        return self._unpack(packed)

    def swap(self, plan: Sequence[Step]) -> list[Step]:
        """With two adjacent steps swapped, unless a rule forbids that."""
        by_hand.move_step(self._arrays.rules, packed := self._pack(plan), True, self._trial.rng)
        return self._unpack(packed)

    def cross(self, plan: Sequence[Step], other: Sequence[Step]) -> list[Step]:
        """GA's ordered crossover."""
        child = self._pack(plan)
        by_hand.cross_plans(child, self._pack(other), np.zeros_like(child), self._trial.rng)
        return self._unpack(child)

    def _task(self, name: str) -> int:
        if name not in self._precedence.task_of:
            raise InputError(f"There is no operation {quote(name)}.", "Use the part's names.")
        return self._precedence.task_of[name]

    def _is_feasible(self, plan: Array) -> bool:
        whole = len(plan) == task_count(self._arrays)
        return whole and by_hand.obeys_rules(self._arrays.rules, plan, self._trial.waiting)

    def _pack(self, plan: Sequence[Step]) -> Array:
        with suppress(KeyError):
            if self._is_feasible(
                packed := np.array([self._packed[step] for step in plan], np.int64)
            ):
                return packed
        if not all(isinstance(step, tuple) and len(step) == len(Step._fields) for step in plan):
            raise InputError("A plan is a list of steps.", "Make one of an order with assign().")
        raise self._refusal([Step(*step) for step in plan], whole=True)

    def _unpack(self, packed: Array) -> list[Step]:
        return [self._named[step] for step in packed.tolist()]

    def _refusal(self, steps: Sequence[Step], whole: bool) -> InputError:
        return InputError(broken_rules(self.part.workpiece, steps, whole))


Function = Callable[[Search], object]


@dataclass(frozen=True, kw_only=True)
class Custom(Algorithm):
    """Your own algorithm. A stored study keeps its name and ``about``, and never its code."""

    key = "custom"

    about: str = ""
    function: Function | None = field(default=None, compare=False, repr=False)

    def _compile(self, part: Part, arrays: Arrays, trial: Trial) -> None:
        search = Search(part, arrays, trial)
        plan = search.shift(search.vary(search.assign(search.random_order())))
        with suppress(_BudgetSpent):
            search.evaluate(search.cross(plan, plan))

    def _run(self, part: Part, arrays: Arrays, trial: Trial) -> None:
        if self.function is None:
            message = f"The code of {quote(self.name)} is not part of a stored study."
            raise InputError(message, "Run it from Python, where that algorithm is defined.")
        search = Search(part, arrays, trial)
        with suppress(_BudgetSpent):
            copy.deepcopy(self.function)(search)  # no trial may see what another left in an object
        if search.evaluations_left == search.budget and not trial.halt[0]:
            raise InputError(f"{self.name} evaluated no plan.", "Call search.evaluate(plan).")


def custom(function: Any) -> Custom:
    function = function() if isinstance(function, type) else function
    name = getattr(function, "name", "") or getattr(function, "__name__", type(function).__name__)
    values = asdict(function) if is_dataclass(function) and not isinstance(function, type) else {}
    about = ", ".join(f"{key} {value}" for key, value in values.items() if key != "name")
    return Custom(name=name, about=about[: 5 * limits.NAME_CHARACTERS], function=function)
