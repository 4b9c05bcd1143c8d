"""What the bounds on the order of machines see of a part: the tasks that are always machined.

On a published part that is all of it. Labels are dropped, and a turn of the table costs at most
a setup. With routes, moves go by their cheapest way, so that leaving a step out never costs more.
"""

from typing import NamedTuple

import numpy as np

from capp_core.model.network import Network
from capp_core.planner.instance import Instance, part_of
from capp_core.planner.proving.relaxed import routed
from capp_core.planner.proving.starts import least_use
from capp_core.search.arrays import Array, make_rules

_MOST_TASKS = 500


class Outline(NamedTuple):
    instance: Instance
    beside: float  # the least that the other tasks cost
    is_whole: bool  # whether its plans are the part's
    can: Array  # [task, machine]

    @property
    def busiest(self) -> Array:
        """The machines that can do anything, those with the most tasks first."""
        tasks = self.can.sum(axis=0)
        return np.argsort(-tasks, kind="stable")[: np.count_nonzero(tasks)]


def backwards(outline: Outline) -> Outline:
    """With the rules and the moves turned round. The first visit is now the last, and unknown."""
    instance, tariff = outline.instance, outline.instance.tariff
    size, used = len(outline.can), outline.can.any(axis=0)
    later = np.split(instance.rules.successors, instance.rules.successor_start[1:size])
    rules = make_rules(instance.rules.before.T, [tasks.tolist() for tasks in later])
    changes = tariff.setup_change + tariff.tool_change
    first = changes + (tariff.first_setup - changes)[used].min()
    tariff = tariff._replace(machine_move=tariff.machine_move.T.copy(), first_setup=first)
    return outline._replace(instance=instance._replace(tariff=tariff, rules=rules))


def outline_of(instance: Instance, network: Network | None) -> Outline | None:
    tasks = np.array(network.sure if network else range(len(instance.least_use)), np.int64)
    if not 0 < len(tasks) <= _MOST_TASKS:
        return None
    own, beside = part_of(instance, tasks), 0.0
    tariff = own.tariff._replace(
        index_change=np.minimum(own.tariff.index_change, own.tariff.setup_change)
    )
    if network and network.choices:
        first = np.full_like(tariff.first_setup, tariff.first_setup.min())
        tariff = tariff._replace(machine_move=routed(tariff.machine_move), first_setup=first)
        beside = least_use(instance, network) - float(own.least_use.sum())
    is_whole = not (network and (network.choices or network.holds))
    return Outline(own._replace(tariff=tariff), beside, is_whole, np.diff(own.machine_start) > 0)
