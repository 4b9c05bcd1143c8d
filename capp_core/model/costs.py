"""What the shop charges."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from capp_core.errors import Problem, plain_number, quote, raise_if_any
from capp_core.model.names import as_name
from capp_core.model.operation import AMOUNT_CURE, is_amount

CHANGES = ("machine_change", "tool_change", "setup_change")
NEVER = math.inf  # the cost of a machine change that no plan may make
_Key = TypeVar("_Key")


class _Prices(Mapping[_Key, float]):
    """A read-only dict that, unlike a mapping proxy, can be hashed and sent to a cluster."""

    def __init__(self, prices: Mapping[_Key, float]) -> None:
        self._prices = dict(prices)

    def __getitem__(self, key: _Key) -> float:
        return self._prices[key]

    def __iter__(self) -> Iterator[_Key]:
        return iter(self._prices)

    def __len__(self) -> int:
        return len(self._prices)

    def __hash__(self) -> int:
        return hash(frozenset(self._prices.items()))

    def __repr__(self) -> str:
        return repr(self._prices)


@dataclass(frozen=True)
class Costs:
    """Costs of use and of change. With the time objective, the change values are times.

    ``first_setup`` defaults to ``setup_change``. ``machine_moves`` overrides ``machine_change``
    for ordered pairs of machines. Either may be ``math.inf``, for a move that is never allowed.
    """

    machines: Mapping[str, float] = field(default_factory=dict)
    tools: Mapping[str, float] = field(default_factory=dict)
    machine_change: float = 160
    tool_change: float = 20
    setup_change: float = 100
    first_setup: float | None = None
    machine_moves: Mapping[tuple[str, str], float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in ("machines", "tools"):
            prices = {as_name(key): plain_number(cost) for key, cost in getattr(self, name).items()}
            object.__setattr__(self, name, _Prices(prices))
        moves = {
            tuple(map(as_name, pair)): _move(cost) for pair, cost in self.machine_moves.items()
        }
        object.__setattr__(self, "machine_moves", _Prices(moves))
        object.__setattr__(self, "machine_change", _move(self.machine_change))
        for name in ("tool_change", "setup_change", "first_setup"):
            object.__setattr__(self, name, plain_number(getattr(self, name)))
        changes = {" to ".join(pair): cost for pair, cost in self.machine_moves.items()}
        changes["machine_change"] = self.machine_change
        values = [
            *self.machines.items(),
            *self.tools.items(),
            *((name, cost) for name, cost in changes.items() if cost != NEVER),
            ("tool_change", self.tool_change),
            ("setup_change", self.setup_change),
            ("first_setup", first_setup_cost(self)),
        ]
        raise_if_any(
            Problem(f"The cost of {name} is {quote(value)}.", AMOUNT_CURE)
            for name, value in values
            if not is_amount(value)
        )


def _move(cost: Any) -> Any:
    return NEVER if cost == "never" else plain_number(cost)


def written(cost: float) -> float | str:
    """For tables and JSON, which have no infinity."""
    return "never" if cost == NEVER else cost


def move_cost(costs: Costs, source: str, target: str) -> float:
    return costs.machine_moves.get((source, target), costs.machine_change)


def first_setup_cost(costs: Costs) -> float:
    return costs.setup_change if costs.first_setup is None else costs.first_setup
