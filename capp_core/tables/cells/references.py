"""Names in rules: an operation, or a feature for all of its operations."""

from collections.abc import Sequence

from capp_core import limits
from capp_core.errors import InputError, quote
from capp_core.model.names import name_key
from capp_core.model.workpiece import size_problem
from capp_core.tables.cells.items import check_undamaged, expand_range, name_and_description
from capp_core.tables.cells.splitting import Literal, is_nothing, split_items
from capp_core.tables.files.grid import Findings


class TooManyRules(Exception):
    """Ends the reading at once, where an ``InputError`` would be noted and passed."""


class References:
    def __init__(self, names: Sequence[str], features: Sequence[str], findings: Findings) -> None:
        self._findings = findings
        self._operations = {name_key(name): name for name in reversed(names) if name}
        self._features: dict[str, list[str]] = {}
        for name, feature in zip(names, features, strict=True):
            if feature and name:
                self._features.setdefault(name_key(feature), []).append(name)
        self._count = 0

    def __contains__(self, name: object) -> bool:
        key = name_key(str(name))
        return key in self._operations or key in self._features

    def resolve(self, name: str) -> list[str]:
        """An unknown name stands for itself, and the workpiece reports it."""
        key = name_key(name)
        if key not in self._operations:
            return self._features.get(key, [str(name)])
        operation = self._operations[key]
        if self._features.get(key, [operation]) != [operation]:
            self._findings.notice(
                f"{quote(name)} names an operation and a feature; rules take it as the operation."
            )
        return [operation]

    def read(self, cell: str) -> tuple[str, ...]:
        if cell not in self:
            check_undamaged(cell, "after")
        names: list[str] = []
        for item in split_items(cell, self):
            if item not in self and not isinstance(item, Literal):
                if is_nothing(item) or name_key(cell) == "0":
                    continue
                item = name_and_description(item)[0]
            members = expand_range(item, self)
            self.count(len(members) // 10)
            if len(members) > 1:  # O10–O30 may skip numbers, but its ends exist
                members = [
                    members[0],
                    *(name for name in members[1:-1] if name in self),
                    members[-1],
                ]
            for member in members:
                resolved = self.resolve(member)
                self.count(len(resolved))
                names += resolved
        return tuple(dict.fromkeys(names))

    def count(self, rules: int) -> None:
        self._count += rules
        if self._count > 1.2 * limits.RULES:
            raise TooManyRules(
                InputError([size_problem(self._count, limits.RULES, "precedence rules")])
            )
