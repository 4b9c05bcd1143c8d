"""Which column is which."""

import re
from collections.abc import Mapping
from functools import lru_cache

from capp_core.model.names import plain
from capp_core.model.operation import RESOURCE_COLUMNS
from capp_core.tables.files.grid import HEADER_ROWS, Row

OTHER = "other"  # the meaning of a column that is only kept

_PART_HEADERS = {
    "feature": "feature, machining feature, 特征, 加工特征, 特徵",
    "operation": "operation, op, oper, machining operation, 工序, 工序号, 工步, 操作",
    "machines": "machine, machine tool, mt, 机床, 候选机床, 设备, 機床",
    "tools": "tool, cutting tool, ct, cutter, 刀具, 候选刀具",
    "tads": "tad, direction, access direction, approach direction, tool access direction, "
    "tool approach direction, 进刀方向, 刀具进给方向, 方向, 進刀方向",
    "after": "after, predecessor, prior operation, precedence, preceding operation, prior feature, "
    "precedence constraint, precedence rule, previous operation, immediate predecessor, "
    "prerequisite, depends on, 前继工序, 前序工序, 紧前工序, 前置工序, 前繼工序",
    "gr": "gr, geometrical rule, geometric rule, 几何约束",
    "tr": "tr, technological rule, technical rule, 工艺约束",
    "alternatives": "alternative, alternative operation, 可选工序, 替代工序",
    "time": "time, processing time, machining time, operation time, 时间, 加工时间, 工时",
    "volume": "volume, machining volume, removal volume, 体积, 加工体积",
    "description": "description, name, type, feature name, feature type, feature description, "
    "operation name, operation type, operation description, 描述, 名称, 说明",
}
_COST_HEADERS = {
    "kind": "kind, type, category, 类型, 类别",
    "name": "name, resource, from, 名称",
    "to": "to, 到",
    "cost": "cost, value, price, time, 成本, 费用",
}
_COST_KINDS = {
    "machine": "machine, machine tool, 机床",
    "tool": "tool, cutting tool, 刀具",
    "machine_change": "machine change, mcc, 机床更换, 换机床",
    "tool_change": "tool change, tcc, 刀具更换, 换刀",
    "setup_change": "setup change, scc, 装夹更换, 换装夹",
    "first_setup": "first setup, 首次装夹",
}
_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|(?:\bin\b|[/,]) *[\w^€$£¥]+\.?$")
_FILLER = {"candidate", "available", "possible", "id", "no", "nr", "number", "list", "of"}
_UNITS = {"s", "sec", "second", "min", "minute", "h", "mm3", "cm3", "eur", "usd"}


def header_key(text: str) -> str:
    """A header without its case, spacing, plural, unit and filler words."""
    return _header_key(text[:80])


@lru_cache(maxsize=4096)
def _header_key(text: str) -> str:
    bare = _UNIT.sub(" ", plain(text).casefold())
    words = [word.removesuffix("s") or word for word in re.findall(r"[^\W_]+", bare)]
    if len(words) > 1 and words[-1] in _UNITS:
        words.pop()
    return "".join(word for word in words if word not in _FILLER)


def _by_key(spellings: Mapping[str, str]) -> dict[str, str]:
    return {
        header_key(spelling): meaning
        for meaning, listed in spellings.items()
        for spelling in listed.split(", ")
    }


PART_MEANINGS = tuple(_PART_HEADERS)
PART_COLUMNS = _by_key(_PART_HEADERS)
PART_COLUMNS |= {"featureid": "feature", "operationid": "operation", "opid": "operation"}
COST_COLUMNS = _by_key(_COST_HEADERS)
COST_KINDS = _by_key(_COST_KINDS)


def meanings_in(row: Row, known: Mapping[str, str]) -> set[str]:
    return {known[key] for cell in row.cells if cell and (key := header_key(cell)) in known}


def headers_in(row: Row) -> int:
    return max(len(meanings_in(row, known)) for known in (PART_COLUMNS, COST_COLUMNS))


def join_header_rows(rows: list[Row]) -> list[Row]:
    """A workpiece's header of two rows, as a merged one is saved to CSV, as one row."""
    best, resources = find_header(rows, PART_COLUMNS), RESOURCE_COLUMNS.keys()
    for upper in (best - 1, best):
        if 0 <= upper < len(rows) - 1:
            top, bottom = rows[upper : upper + 2]
            above, below = (meanings_in(row, PART_COLUMNS) for row in (top, bottom))
            if len(resources & above) < 2 <= len(resources & below):
                width = max(len(top.cells), len(bottom.cells))
                joined = Row(bottom.number, [bottom.cell(i) or top.cell(i) for i in range(width)])
                if meanings_in(joined, PART_COLUMNS) > below:
                    return [*rows[:upper], joined, *rows[upper + 2 :]]
    return rows


def find_header(rows: list[Row], known: Mapping[str, str]) -> int:
    """The first row that names most columns; failing that, the first of the table's full width."""
    top = rows[:HEADER_ROWS]
    scores = [len(meanings_in(row, known)) for row in top]
    if max(scores) >= 2:
        return scores.index(max(scores))
    widths = [sum(map(bool, row.cells)) for row in top]
    return next(index for index, width in enumerate(widths) if width >= min(3, max(widths)))
