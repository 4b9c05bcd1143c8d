"""The working arrays of the Lagrangian relaxation. Kernels allocate nothing, so a thread has a set.

The arrays are indexed by these things, which subgradient.py lays out anew for each prefix:

- A *position* is a visit of the prefix. The tail, which is all later visits, is one last position.
- A *slot* is a copy of one machine's facilities. There is one for each visit of the prefix, and
  then one for each machine in the tail.
- An allocation or link of a slot is *active* if its task's window includes the slot's position.
  Only those are listed, so that the inner loops run over dense arrays.
- A *placement* is a node of the forest (forest.py), such as a task, at a position. Its index is
  node × number of positions + position.
"""

from typing import NamedTuple

import numpy as np

from capp_core.planner.bounds.visits.greedy_graph import MAX_TRACKED_MACHINES
from capp_core.planner.bounds.visits.lagrangian.facility_location import (
    FacilityLocation,
    max_multipliers_per_visit,
)
from capp_core.search.arrays import Array

NOT_TAKEN = -1  # the position of a node on a route that is not taken


class TailScratch(NamedTuple):
    """The arrays with which facility_subproblem.py chooses the visits of the tail."""

    is_visited: Array  # [machine]
    next_cost: Array  # [machine] what one more visit to it would add
    next_major: Array  # [machine] the major facility that this visit would open
    extra_machine: Array  # [extra visit] its machine
    extra_major: Array  # [extra visit] the major facility that it opened
    subset_cost: Array  # [subset] of one visit to each of its machines
    best_subset: Array  # [number of extra visits] the cheapest subset that needs just so many
    best_subset_cost: Array  # [number of extra visits] that subset's cost


class Scratch(NamedTuple):
    """The relaxation at one prefix: its layout, multipliers and latest solution."""

    # The layout
    earliest: Array  # [node] the first position of its window
    latest: Array  # [node] the last
    slot_machine: Array  # [slot]
    slot_start: Array  # [slot] its first facility
    allocation_placement: Array  # [active allocation]
    link_start: Array  # [active allocation] its first link
    face_start: Array  # [active allocation] its first link to a face, or the end of its links
    link_origin: Array  # [active link] its index among the multipliers of all links
    link_facility: Array  # [active link]
    link_use: Array  # [active link] for a major facility, the multiplier of its cheapest face
    rule_origin: Array  # [visit] where the multipliers for the boundary after it start, among all
    rule_group: Array  # [active constraint] these are numbered on from the links
    boundary: Array  # [active constraint] the position after which its boundary lies

    # The subgradient method, for the active links and then the active constraints
    multiplier: Array  # [active link]
    best_multiplier: Array  # [active link] at the best bound so far
    direction: Array  # [active link]
    step_scale: Array  # [active link] its facility's opening cost

    # The allocation subproblem
    placement_cost: Array  # [placement]
    major_link: Array  # [placement] the link to the major facility that gives this cost
    cell_link: Array  # [placement] and the link to the cell
    face_link: Array  # [active link to a major facility] the link to its cheapest face, or 0
    position: Array  # [node] the one that it has chosen, or NOT_TAKEN

    # The facility subproblem
    multiplier_sum: Array  # [facility] over its active links
    is_open: Array  # [facility] 0.0 or 1.0; a spare last entry takes the writes to no facility
    unclaimed_majors: Array  # [slot] its open major facilities less its visits
    tail: TailScratch


def new_scratch(problem: FacilityLocation, max_visits: int) -> Scratch:
    """Allocate arrays that suffice for any prefix of up to ``max_visits`` visits."""
    tasks, machines = problem.can_do.shape
    slots = max_visits + machines + 1
    nodes = len(problem.forest.parent)
    placements = nodes * (max_visits + 1)
    allocations = slots * int(np.diff(problem.allocation_start).max()) + 1
    links = slots * max_multipliers_per_visit(problem)
    facilities = slots * int(problem.facility_count.max()) + 1
    visit_counts = tasks + 1  # no plan has more visits than tasks

    tail = TailScratch(
        is_visited=np.zeros(machines, np.int64),
        next_cost=np.zeros(machines),
        next_major=np.zeros(machines, np.int64),
        extra_machine=np.zeros(visit_counts, np.int64),
        extra_major=np.zeros(visit_counts, np.int64),
        subset_cost=np.zeros(1 << MAX_TRACKED_MACHINES),
        best_subset=np.zeros(visit_counts, np.int64),
        best_subset_cost=np.zeros(visit_counts),
    )
    # The indices of the inner loops are unsigned, which spares numba's test for a negative index.
    return Scratch(
        earliest=np.zeros(nodes, np.int64),
        latest=np.zeros(nodes, np.int64),
        slot_machine=np.zeros(slots, np.int64),
        slot_start=np.zeros(slots + 1, np.int64),
        allocation_placement=np.zeros(allocations, np.uint32),
        link_start=np.zeros(allocations, np.uint32),
        face_start=np.zeros(allocations, np.uint32),
        link_origin=np.zeros(links, np.uint32),
        link_facility=np.zeros(links, np.uint32),
        link_use=np.zeros(links),
        rule_origin=np.zeros(slots, np.int64),
        rule_group=np.zeros(links, np.uint32),
        boundary=np.zeros(links, np.int64),
        multiplier=np.zeros(links),
        best_multiplier=np.zeros(links),
        direction=np.zeros(links),
        step_scale=np.zeros(links),
        placement_cost=np.zeros(placements),
        major_link=np.zeros(placements, np.uint32),
        cell_link=np.zeros(placements, np.uint32),
        face_link=np.zeros(links, np.uint32),
        position=np.zeros(nodes, np.int64),
        multiplier_sum=np.zeros(facilities),
        is_open=np.zeros(facilities),
        unclaimed_majors=np.zeros(slots, np.int64),
        tail=tail,
    )
