"""From bytes to text.

General detectors guess poorly on tables that are ASCII but for a few signs, so this one asks only
what the product supports: Unicode, the two Chinese code pages, or else the Western one.
"""

import codecs
import re

from capp_core.errors import InputError, Problem, quote
from capp_core.tables.files.grid import Findings

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {"gb18030": "Chinese (GBK)", "cp950": "Chinese (Big5)", "cp1252": "Western (1252)"}
_CURE = "Save it as 'CSV UTF-8' or as xlsx, or name its encoding."
_SAMPLE = 2_000  # runs of characters beyond ASCII that are weighed


def decode(source: str, data: bytes, encoding: str | None, findings: Findings) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _guess(data)
    try:
        text = data.decode(chosen)
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        raise InputError([Problem(f"This is not {chosen} text.", _CURE, source, row)]) from None
    except (LookupError, ValueError):
        raise InputError(f"There is no encoding {quote(chosen)}.", "Try utf-8 or cp1252.") from None
    if "\0" in text:
        cure = "Give a CSV, TSV, xlsx or Parquet file."
        raise InputError("This is not a table: it holds binary data.", cure, source)
    if chosen in _CODE_PAGES and not encoding:
        page = _CODE_PAGES[chosen]
        findings.notice(f"{source} was read in the {page} code page. If it looks wrong: {_CURE}")
    return text.rstrip("\x1a")


def _guess(data: bytes) -> str:
    start = data[:4000]
    if start.count(0) > len(start) // 5:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    as_utf8 = data.decode("utf-8", "replace")
    damaged = as_utf8.count("\ufffd") - data.count("\ufffd".encode())
    if not damaged:
        return "utf-8"
    if _reads_as_chinese(data, "gb18030", "gb2312", shortest_run=1):
        return "gb18030"
    if _reads_as_chinese(data, "cp950", "big5", shortest_run=2):  # '±X' is one Big5 character
        return "cp950"
    beyond_ascii = len(as_utf8) - len(as_utf8.encode("ascii", "ignore"))
    return "utf-8" if beyond_ascii > 2 * damaged else "cp1252"


def _reads_as_chinese(data: bytes, encoding: str, everyday: str, shortest_run: int) -> bool:
    """Western accents can decode too, but to rare characters in the middle of words."""
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        return False
    likely = total = 0
    for run, _ in zip(re.finditer(r"[^\0-\x7f]{1,100}", text), range(_SAMPLE), strict=False):
        total += len(run[0])
        following = text[run.end() : run.end() + 1]
        preceding = text[max(0, run.start() - 1) : run.start()]
        in_word = len(run[0]) == 1 and preceding.isalpha() and (preceding + following).islower()
        if len(run[0]) >= shortest_run and not in_word:
            likely += len(run[0].encode(everyday, "ignore")) // 2
        elif run[0] in "、，；無±":
            likely += 1
    return likely > 0.75 * total
