"""How cells are spelled, for the few rows that a table's layout is judged by."""

import re

MISSING = frozenset(
    {"", ".", "..", "...", "…", "-", "--", "–", "—", "?", "\\n", "<na>", "<null>", "(null)"}
    | {"na", "n/a", "n.a.", "nan", "-nan", "null", "none", "nil", "missing"}
    | {"#n/a", "#na", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"}
)
NOT_A_TIME = "NaT"  # in just this case, since Nat is a name
# These are missing values among numbers only: those of weather buoys, of Eurostat, and of censuses.
MISSING_NUMBERS = frozenset({"MM", ":", "(D)", "(S)", "(X)", "(NA)", "n.d.", "N/D"})
BOOLEANS = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥￥₹₩₽₺₪₫₴₦₱฿¢]|USD|EUR|GBP|CHF|JPY|kr\.?|zł|Kč)"

NUMBER = re.compile(
    rf"[(+\-−\s]*{CURRENCY}?[(+\-−\s]*(?:[.,]?\d(?:[.,'’]?\d|\s\d{{3}})*\.?(?:[eEdD][+-]?\d+)?"
    rf"|(?i:inf(?:inity)?))[\s)%-]*{CURRENCY}?\)?"
)
FLAG = r"\s[bcdefnprsuz]{1,3}"  # Eurostat's
QUALIFIED = re.compile(rf"[<>≤≥]=?\s?-?[\d.,]+|-?\d[\d.,]*(?:{FLAG}|\s?[*†‡]+)")
CLOCK = (
    r"\d+(?:[:.]\d\d){0,2}(?:(?<=[:.]\d\d[:.]\d\d)[.,]\d+)?"
    r"(?: ?(?:[A-Za-z]{1,4}|[+-]\d\d:?\d{0,2})){0,2}"  # AM or PM, and a zone
)
MOMENT = re.compile(rf"\d{{1,4}}[-/.]\w{{1,3}}[-/.]\d{{1,4}}(?:[ T:]{CLOCK})?|(?=\d+:\d\d){CLOCK}")
# A point that cannot be a thousands mark, and a comma between digits.
DECIMAL_POINT = r"^[+-]?(?:0?\.\d+|\d{4,}\.\d+|\d+\.(?:\d{1,2}|\d{4,}))(?:[eE][+-]?\d+)?$"
COMMA_IN_NUMBER = r"\d,\d"
THREE_DECIMALS = r"^[+-]?[1-9]\d{0,2}\.\d{3}$"


def sort_of(cell: str) -> str:
    """One of missing, number, moment, boolean and text."""
    folded = cell.lower()
    if folded in MISSING or cell in MISSING_NUMBERS or cell == NOT_A_TIME:
        return "missing"
    if MOMENT.fullmatch(cell):
        return "moment"
    if NUMBER.fullmatch(cell) or QUALIFIED.fullmatch(cell):
        return "number"
    return "boolean" if folded in BOOLEANS else "text"
