"""A best-first search over the sequence of visits to machines.

A node stands for all plans that begin with some visits and go on, or for all that have exactly
those. Together the open nodes hold every plan that could beat the best one, so the least of their
bounds is a bound on all. The lowest node is worked on: one that goes on is split by its next
machine, and a whole sequence gets the next stronger bound. The last of those is exact, and also
gives the sequence's best plan.
"""

import heapq
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from capp_core import memory
from capp_core.planner.race import Race
from capp_core.planner.visits.market import market_of
from capp_core.planner.visits.one_visit import Visit, solve_visit
from capp_core.planner.visits.outline import Outline
from capp_core.planner.visits.prices import new_scratch, raise_prices
from capp_core.planner.visits.programme import VisitProgramme
from capp_core.planner.visits.sequences import UNKNOWN, graph_of
from capp_core.search.arrays import Array, options_of

_NEW, _PRICED, _LINEAR = range(3)  # how far a node's bound has come
_FIRST_STEPS, _MORE_STEPS = 25, 70
_ROUNDING = 1e-9
_NODE_BYTES = 400
_STRIDE = 0.008  # of the best total: how far one integer programme tries to raise a bound


@dataclass(order=True, slots=True)
class _Node:
    bound: float
    sequence: tuple[int, ...] = field(compare=False)
    done: int = field(compare=False)  # the greedy pass's set, as a number in the graph
    tail: int = field(compare=False)  # the fewest visits that follow; 0 for a whole sequence
    prices: Array | None = field(default=None, compare=False)
    stage: int = field(default=_NEW, compare=False)
    seconds: float = field(default=1.0, compare=False)  # for its next integer programme


class VisitSearch:
    """It outlives a race, so that a longer search goes on from where it was."""

    def __init__(self, outline: Outline) -> None:
        self._outline, self._tariff = outline, outline.instance.tariff
        self._market, self._graph = market_of(outline), graph_of(outline)
        self._scratch = new_scratch(self._market)
        edges = self._market.entry_start[2 * self._market.way_start]
        self._of_machine = [slice(*pair) for pair in pairwise(edges)]
        self._machines = np.flatnonzero(self._market.setups).tolist()
        self._tail_prices = np.zeros(edges[-1])
        self._open = [_Node(0.0, (), 0, max(1, int(self._graph.fewest[0])))]
        self._stuck = math.inf  # the least bound of the nodes on which nothing more can be done
        self._visits: dict[tuple[int, bytes], Visit] = {}
        self._cuts: list[tuple[int, Array, float]] = []
        self._most_nodes = int(memory.room_for_a_job() / 4 / _NODE_BYTES)
        self._price_room = memory.room_for_a_job() / 4 if memory.is_tight() else 100e6

    @property
    def bound(self) -> float:
        return min(self._open[0].bound if self._open else math.inf, self._stuck)

    @property
    def spent(self) -> bool:
        return self.bound >= self._stuck or len(self._open) > self._most_nodes

    def run(self, race: Race, halted: Callable[[], bool]) -> None:
        while not self.spent and self.bound <= race.ceiling and not halted():
            node = heapq.heappop(self._open)
            self._price_room += 0 if node.prices is None else node.prices.nbytes
            if node.stage == _NEW:
                self._keep(race, node, self._priced(race, node, self._prices_of(node), _MORE_STEPS))
                node.stage = _PRICED
            elif node.tail:
                self._split(race, node)
            else:
                self._programme(race, node, halted)
            self._report(race)
        self._report(race)

    def forget_prices(self) -> None:
        for node in self._open:
            self._price_room += 0 if node.prices is None else node.prices.nbytes
            node.prices = None

    def _report(self, race: Race) -> None:
        race.raise_bound(min(self.bound, race.cost))

    def _keep(self, race: Race, node: _Node, prices: Array | None = None) -> None:
        node.prices = None
        if node.bound <= race.ceiling:
            if prices is not None and self._price_room > 0:
                node.prices = prices.astype(np.float32)
                self._price_room -= node.prices.nbytes
            heapq.heappush(self._open, node)

    def _prices_of(self, node: _Node) -> Array:
        if node.prices is not None:
            return node.prices.astype(np.float64)
        slots = [self._tail_prices[self._of_machine[machine]] for machine in node.sequence]
        return np.concatenate([*slots, self._tail_prices[: None if node.tail else 0]])

    def _fixed(self, sequence: tuple[int, ...]) -> float:
        """The moves, and what the first visit pays in place of a setup and a tool."""
        tariff, first = self._tariff, sequence[0]
        start = tariff.first_setup[first] - tariff.setup_change[first] - tariff.tool_change[first]
        moves = sum(tariff.machine_move[pair] for pair in pairwise(sequence))
        return float(self._outline.beside + start + moves)

    def _priced(self, race: Race, node: _Node, prices: Array, steps: int) -> Array:
        sequence = np.array(node.sequence, np.int64)
        if not node.sequence:  # no bound, but prices to start from
            if len(self._machines) > 1:
                goal = race.cost + self._market.arrival[self._machines].max()
                raise_prices(
                    self._market,
                    self._scratch,
                    sequence,
                    node.tail,
                    self._tail_prices,
                    goal,
                    math.inf,
                    300,
                )
            return self._tail_prices
        fixed = self._fixed(node.sequence)
        goal, enough = 1.02 * race.cost - fixed, race.cost - fixed
        value = raise_prices(
            self._market, self._scratch, sequence, node.tail, prices, goal, enough, steps
        )
        node.bound = max(node.bound, value + fixed - _ROUNDING * (abs(value) + abs(fixed)))
        return prices

    def _split(self, race: Race, node: _Node) -> None:
        prices, can = self._prices_of(node), self._outline.can
        given, tail = np.split(prices, [len(prices) - len(self._tail_prices)])
        for machine in self._machines:
            sequence, done = (
                (*node.sequence, machine),
                int(self._graph.following[node.done, machine]),
            )
            if node.sequence[-1:] == (machine,) or len(sequence) > len(can):
                continue
            own = np.append(given, tail[self._of_machine[machine]])
            child = _Node(node.bound, sequence, done, max(1, int(self._graph.fewest[done])))
            start = self._priced(race, child, np.append(own, tail), _FIRST_STEPS)
            first = self._scratch.first  # the greedy pass's visit for each task
            if not can[first < len(sequence), machine].any():
                continue  # the visit would be empty
            if first.max() < len(sequence):
                whole = _Node(node.bound, sequence, UNKNOWN, 0)
                self._keep(race, whole, self._priced(race, whole, own, _FIRST_STEPS))
            if len(self._machines) > 1:
                self._keep(race, child, start)

    def _programme(self, race: Race, node: _Node, halted: Callable[[], bool]) -> None:
        model = VisitProgramme(self._outline, node.sequence)
        fixed = self._fixed(node.sequence) + model.constant
        whole, node.stage = node.stage == _LINEAR, _LINEAR
        if whole:
            model.order_setups()
            for machine, tasks, cost in self._cuts:
                for visit in np.flatnonzero(np.equal(node.sequence, machine)):
                    if model.can_hold(int(visit), tasks):
                        model.cut(int(visit), tasks, cost)
        stride = _STRIDE * race.cost
        cutoff = race.ceiling if race.ceiling < node.bound + 1.5 * stride else node.bound + stride
        seconds, began = max(0.01, min(node.seconds, race.seconds_left - 0.1)), time.monotonic()
        solved = model.solve(seconds, halted, cutoff - fixed, whole)
        node.bound = max(node.bound, solved.bound + fixed)
        if not solved.finished and time.monotonic() - began < seconds / 2 and not halted():
            self._stuck = min(self._stuck, node.bound)  # the solver does not work
        elif not solved.finished:
            node.seconds *= 3
        if whole and solved.values is not None:
            cuts = len(self._cuts)
            self._compare(race, model, solved.values, halted)
            if (
                solved.finished
                and cuts == len(self._cuts)
                and node.bound <= race.ceiling
                and not halted()
            ):
                self._stuck = min(self._stuck, node.bound)
        self._keep(race, node)

    def _compare(
        self, race: Race, model: VisitProgramme, values: Array, halted: Callable[[], bool]
    ) -> None:
        """Cost each visit of a solution exactly. That gives a plan, and a cut where it paid less."""
        steps = []
        for visit, machine in enumerate(model.sequence):
            tasks = model.tasks_in(visit, values)
            cost, own = self._exactly(machine, tasks, halted)
            steps.append(own)
            if cost > model.counted(visit, values) + 1e-4 * model.unit:
                for task in tasks[~model.is_fixed[tasks]]:  # fewer tasks make a stronger cut
                    if self._exactly(machine, tasks[tasks != task], halted).cost >= cost:
                        tasks = tasks[tasks != task]
                self._cuts.append((machine, tasks, cost))
        if self._outline.is_whole and len(
            found := [own for own in steps if own is not None]
        ) == len(steps):
            race.offer(self._outline.instance.origin[options_of(np.concatenate(found))])

    def _exactly(self, machine: int, tasks: Array, halted: Callable[[], bool]) -> Visit:
        if (key := (machine, tasks.tobytes())) in self._visits:
            return self._visits[key]
        visit = solve_visit(self._outline.instance, machine, tasks, halted)
        if not halted():
            self._visits[key] = visit
        return visit
