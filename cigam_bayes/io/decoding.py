"""From bytes to text: the one place that knows about encodings and line ends."""

import codecs
import re

from cigam_bayes.errors import InputError, option
from cigam_bayes.io.request import Request

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_CONTROL = [chr(code) for code in range(32) if chr(code) not in "\t\n\r\f"]
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1254", "cp932", "gbk", "mac_roman")

# What Western European text looks like in cp1252: these letters, and seldom two in a row. Other
# code pages, read as cp1252, give symbols inside words, rare letters, or runs of accents.
_WESTERN = set("àáâãäåæçèéêëíîïñòóôõöøùúûüßœ’‘“”–—…€°«»·\xa0")
_WESTERN_RUN = re.compile("ç[ãõàäü]|é[éçâë]|ää|öö|[äöü]ß|ñ[áéíóú]|[áéíóú]ñ")
# The same bytes are common letters of Central Europe, where they stand as no Western word has them.
_CENTRAL = re.compile(r"\bè[a-z]|[aeiou]è|è[aeiouk]|[aeiou]ø|ø[aeiou]|iæ\b|ñ[^aeiouáéíóú]|ê\b")


# Where a byte cannot be decoded, a private character of its own stands in for it.
_STAND_INS = {code: 0x10FF00 + code % 256 for code in (*map(ord, _CONTROL), *range(0xDC80, 0xDD00))}


class Garbled(InputError):
    """Some bytes cannot be decoded. `text` has stand-ins for them, which `is_garbled` finds."""

    text: str
    line: int


def is_garbled(text: str) -> bool:
    return bool(re.search("[\U0010ff00-\U0010ffff]", text))


def decode(data: bytes, request: Request) -> str:
    """The text, with no byte-order mark and with every line ending in a plain newline."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    declared = _DECLARED.match(data[:200])
    encoding = marked or request.encoding or _wide(data) or (declared and declared[1].decode())
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise request.error(
            f"There is no encoding {encoding!r}. Try 'utf-8', 'utf-16' or 'cp1252'."
        ) from None
    except UnicodeDecodeError as error:
        if encoding:
            line = data.count(b"\n", 0, error.start) + 1
            refusal = request.error(
                f"This is not valid {encoding} ({error.reason}). It may be cut short; else save "
                f"it as UTF-8, or correct {option('encoding')}.",
                line,
            )
            if codecs.lookup(encoding).name == "utf-8" and b"\0" not in data:
                refusal = _garbled(refusal, data.decode("utf-8", "surrogateescape"), line)
            raise refusal from None
        text = _legacy(data, error.start, request)
    except ValueError as error:
        raise request.error(f"Cannot decode it as {encoding!r} ({error}).") from None
    text = _plain_lines(text)
    for character in _CONTROL:
        if character in text and character != request.delimiter:
            line = text.count("\n", 0, text.index(character)) + 1
            refusal = _not_text(request, character, line)
            raise refusal if "\0" in text else _garbled(refusal, text, line)
    if not text or text.isspace():
        raise request.error("The file is empty. Check that it was saved whole.")
    return text


def _plain_lines(text: str) -> str:
    # Files that were joined end to end have marks in the middle; DOS ended them with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\x1b" in text:  # colours, in what was saved from a terminal
        text = re.sub(r"\x1b\[[0-9;]*m", "", text)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _garbled(error: InputError, text: str, line: int) -> Garbled:
    trouble = Garbled(str(error))
    trouble.text, trouble.line = _plain_lines(text).translate(_STAND_INS), line
    return trouble


def _wide(data: bytes) -> str | None:
    """UTF-16 with no mark shows as a zero in every other byte."""
    even, odd = data[0:400:2], data[1:400:2]
    for name, zeros, others in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if 2 * zeros.count(0) > len(zeros) and 10 * others.count(0) < len(others):
            return name
    return None


def _legacy(data: bytes, start: int, request: Request) -> str:
    """Text that is not UTF-8: taken as cp1252 if it looks Western, else the user is asked."""
    line = data.count(b"\n", 0, start) + 1
    if b"\0" in data:
        raise _not_text(request, "\0", data.count(b"\n", 0, data.index(0)) + 1)
    stray = re.findall("[\udc80-\udcff]", as_utf8 := data.decode("utf-8", "surrogateescape"))
    if len(re.findall("[\xc0-\u017f]", as_utf8)) > len(stray):
        error = request.error("The text is UTF-8 but for a few bytes. Type this line again.", line)
        raise _garbled(error, as_utf8, line)
    sample = data[max(data.rfind(b"\n", 0, start) + 1, start - 20) : start + 20].splitlines()[0]
    text = data.decode("cp1252", errors="replace")
    lower = text.lower()
    runs = set(re.findall(r"[^\x00-\x7f]+", lower))
    letter_runs = {run for found in runs for run in re.findall(r"\w{2,}", found)}
    if (
        set("".join(runs)) <= _WESTERN
        and all(map(_WESTERN_RUN.fullmatch, letter_runs))
        and not _CENTRAL.search(lower)
        and data.decode("utf-8", errors="ignore").isascii()
    ):
        request.doubt(
            f"The text is not UTF-8 and was read as Western European (cp1252), as in "
            f"{sample.decode('cp1252')!r}. If that is wrong, set {option('encoding')}."
        )
        return text
    readings = {sample.decode(page, errors="replace"): page for page in reversed(_CODE_PAGES)}
    shown = ", ".join(f"{reading!r} in {page}" for reading, page in reversed(readings.items()))
    error = request.error(
        f"The text is not UTF-8, and its code page is unclear: it reads {shown}. "
        f"Save it as UTF-8, or name the right one with {option('encoding')}.",
        line,
    )
    raise _garbled(error, as_utf8, line)


def _not_text(request: Request, character: str, line: int) -> InputError:
    return request.error(
        f"It holds the control character {character!r}, so it is not plain text. Remove the "
        f"character, export the data as CSV, or set {option('encoding')}.",
        line,
    )
