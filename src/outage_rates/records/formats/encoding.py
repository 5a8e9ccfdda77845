"""Text in any encoding to UTF-8."""

import codecs
import re

from outage_rates.errors import InputError

MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def to_utf8(data: bytes, name: str, given: str | None, notes: list[str]) -> bytes:
    """Recode a file that marks its encoding, is UTF-8, is as given, or is Western European."""
    marked = next((encoding for mark, encoding in MARKS if data.startswith(mark)), None)
    head = data[:2000]
    if not marked and head.count(0) > len(head) / 3:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if not marked and len(re.findall(rb"[\x00-\x08]", head)) > max(3, len(head) / 100):
        raise InputError(f"{name} is not text. Save the table as CSV or as an .xlsx workbook.")
    if marked == "utf-8":
        data, marked = data.removeprefix(codecs.BOM_UTF8), None
    if not marked and _decodes(data, "utf-8"):
        return data
    if stated := marked or given:
        if not _decodes(data, stated):
            raise InputError(f"{name} is not valid {stated}. Save it as UTF-8, or see --encoding.")
        return data.decode(stated).encode()
    declared = re.search(rb"<meta[^>]+charset=[\"']?([\w-]+)", head, re.IGNORECASE)
    if declared and _decodes(data, declared[1].decode()):
        return data.decode(declared[1].decode()).encode()
    # Western text has its accents singly. A run of them is another script, and too few names
    # are there to tell which.
    for run in re.finditer(rb"[\x80-\xff]{4,}", data):
        if len(run[0].strip(b"\xa0")) >= 4 and not _decodes(run[0], "utf-8"):
            raise InputError(
                f"{name}, row {data.count(b'\n', 0, run.start()) + 1}: the text is neither Unicode "
                "nor Western European. Save it as UTF-8, or give --encoding, such as cp1251 or gbk."
            )
    if re.search(rb"[\x80-\x9f\xa1-\xff]", data):
        notes.append(f"What is not UTF-8 in {name} was read as cp1252; --encoding sets another.")
    western = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
    return data.decode("utf-8", "surrogateescape").translate(western).encode()


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except (UnicodeError, LookupError):
        return False
    return True
