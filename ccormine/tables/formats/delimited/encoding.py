"""Any text to UTF-8, with lines that end in LF or CRLF."""

import codecs
import re
from typing import NamedTuple

from ccormine.errors import CcormineError
from ccormine.messages.phrases import quoted
from ccormine.messages.spelling import option

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
SAMPLE = 1 << 16
PIECE = 1 << 24


class Text(NamedTuple):
    data: bytes
    encoding: str
    warning: str = ""


def to_utf8(data: bytes, name: str, encoding: str | None, delimiter: str | None) -> Text:
    encoding = encoding or wide_encoding(data)
    if encoding:
        text = Text(decode(data, name, encoding).encode(errors="replace"), encoding)
        refuse_binary(text.data, name, delimiter)
    else:
        refuse_binary(data, name, delimiter)
        text = Text(data, "utf-8") if is_utf8(data) else guess_legacy(data)
    data = text.data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        data = re.sub(rb"\r+\n|\r", b"\n", data)
    return text._replace(data=data)


def wide_encoding(data: bytes) -> str | None:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:SAMPLE:2], data[1:SAMPLE:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and letters.count(0) < 0.05 * len(letters):
            return encoding
    return None


def decode(data: bytes, name: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        raise CcormineError(
            f"{name} is not valid {encoding} at byte {getattr(error, 'start', 0):,}. It may be "
            f"truncated; otherwise name its {option('encoding')}."
        ) from None


def refuse_binary(data: bytes, name: str, delimiter: str | None) -> None:
    if data[257:262] == b"ustar":
        raise CcormineError(f"{name} is a tar archive. Unpack it, and name the table in it.")
    sample = data[:SAMPLE].replace((delimiter or ",").encode(), b",")
    first = CONTROL.search(sample)
    if first and len(CONTROL.findall(sample)) > 1 + len(sample) / 200:
        raise CcormineError(
            f"{name} is binary (byte {first.start():,} is 0x{first[0].hex()}), and not Parquet, "
            f"Arrow or Excel. Export it as CSV, or name its {option('encoding')} if it is text."
        )


def is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), PIECE):
            decoder.decode(data[start : start + PIECE], final=start + PIECE >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def guess_legacy(data: bytes) -> Text:
    """No file names its code page, so the guess comes with a word to check it by."""
    text = data.decode(errors="replace")
    damaged = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) > 3 * damaged:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        warning = f"line {line:,} has bytes that are not UTF-8, shown as \ufffd. "
        warning += f"See {option('encoding')}."
        return Text(text.encode(), "utf-8", warning)
    encoding = likeliest_code_page(data)
    text = data.decode(encoding, errors="replace")
    at = next(re.finditer(r"[^\x00-\x7f]", text)).start()
    word = re.split(r'[,;\t|"\r\n]', text[max(at - 20, 0) : at])[-1]
    word += re.split(r'[,;\t|"\r\n]', text[at : at + 20])[0]
    warning = (
        f"not UTF-8, so read as {encoding}. If {quoted(word)} looks wrong, give "
        f"{option('encoding')}."
    )
    return Text(text.encode(), encoding, warning)


def likeliest_code_page(data: bytes) -> str:
    """Accents stand alone among ASCII letters, where detectors are little better than chance."""
    start = data.rfind(b"\n", 0, next(re.finditer(rb"[\x80-\xff]", data)).start()) + 1
    words = re.findall(
        rb"[A-Za-z\x80-\xff][\x40-\x7e\x80-\xff]*", data[start : start + PIECE // 16]
    )
    sample = b" ".join(dict.fromkeys(word for word in words if not word.isascii()))
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if sum(runs) > 2.2 * len(runs) or (max(runs) > 2 and 2 * sum(runs) > len(sample)):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=CODE_PAGES).best():
            return best.encoding
    return "cp1252"
