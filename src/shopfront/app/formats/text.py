"""Bytes to text: the one place that deals with byte-order marks and code pages."""

import codecs
import re
from contextlib import suppress

from shopfront.app.formats.imported import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16's mark, with which it begins.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What text in each code page is mostly made of, beyond ASCII. Where several fit, the first is the likeliest.
_LATIN_PAGES = {
    "cp1252": "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ€£°µ²§½–—‘’“”„…«»×·\xa0",  # noqa: RUF001
    "cp1250": "áäąăâćčçďéěęíîĺľłńňóôöőŕřśšşßťţúůüűýźżž€°§–—“”„…\xa0",  # noqa: RUF001
    "cp1254": "âçğıİîöşûü€°–—“”…\xa0",  # noqa: RUF001
}
_OTHER_PAGES = {
    "cp1256": "اآبپتجچحخدرزسشصطعفقكکگلمنهوية",
    "cp1251": "абвгдезиклмнопрстучыья",
    "cp1253": "αάγδεέηήιίκλμνοόπρσςτυύω",
    "cp1255": "אבדהוחילםמןנעפקרשת",
}
_FENCE = re.compile(r"^```\w*[ \t]*(?=[\r\n]|\Z)", re.M)
_CLEAR_FIT = 0.8
_CLEAR_LEAD = 0.1


def decode_text(data: bytes, encoding: str | None = None, notes: list[str] | None = None) -> str:
    """The text of a file. A legacy code page is recognised only where there are `notes` in which to say so."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _wide_encoding(data) or "utf-8"
    try:
        text = data.decode(chosen)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if marked or chosen != (encoding or "utf-8") or (not encoding and _damaged_share(data) < 0.3):
            detail = f"The text is {chosen.upper()} but for a damaged character. Type that character again."
            raise refusal("unknown_encoding", detail, f"line {line}") from None
        page = None if encoding else _code_page(data)
        if page is None or notes is None:
            detail = f"The text is not {chosen.upper()}. Save it as UTF-8"
            if notes is None:
                raise refusal("unknown_encoding", f"{detail}.", f"line {line}") from None
            detail += ", or name its code page."
            raise refusal("unknown_encoding", detail, f"line {line}", "encoding", _readable_as(data)) from None
        text = data.decode(page)
        sample = next(word for word in re.findall(r"[^\s,;\"]{1,30}", text) if not word.isascii())
        notes.append(
            f"The text is not UTF-8 and was read as {page}, which gives '{sample}' on line {line}. "
            "If that is wrong, set the option encoding."
        )
    except (LookupError, ValueError):
        raise refusal("unknown_encoding", f"There is no encoding '{encoding}'. Try utf-8 or cp1252.") from None
    return text.lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with 1A.


def without_fence(text: str) -> str:
    """Text that was copied from a chat or a README, without its code fence. Lines keep their numbers."""
    return _FENCE.sub("", text) if text.lstrip().startswith("```") else text


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, told by where the zero bytes of its ASCII characters lie."""
    head = data[:400]
    if head[1:4] == b"\0\0\0":
        return "utf-32-le"
    if head[:3] == b"\0\0\0":
        return "utf-32-be"
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) * 8 <= len(head):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _readable_as(data: bytes) -> list[str]:
    pages = []
    for page in (*_LATIN_PAGES, *_OTHER_PAGES, "gbk", "cp932", "cp949", "cp950"):
        with suppress(UnicodeDecodeError):
            data.decode(page)
            pages.append(page)
    return pages


def _damaged_share(data: bytes) -> float:
    """Of the characters beyond ASCII, the share that is not UTF-8."""
    beyond_ascii = re.sub("[\x00-\x7f]+", "", data.decode(errors="replace"))
    return beyond_ascii.count("\ufffd") / len(beyond_ascii)


def _code_page(data: bytes) -> str | None:
    """The Windows code page whose usual letters the bytes spell, if one clearly does."""
    if _damaged_share(data) <= 0.5:
        return None  # Much of it is valid UTF-8, which a code page would garble.
    runs = re.findall(rb"[\x80-\xff]+", data)[:2000]
    sample = b"".join(runs)[:20_000]
    # Latin alphabets have an accent here and there; the others have whole words beyond ASCII.
    latin = sum(len(run) for run in runs if len(run) > 2) * 2 < sum(map(len, runs))
    readable = _readable_as(data)
    fits = {
        page: sum(letter in usual or letter.lower() in usual for letter in sample.decode(page)) / len(sample)
        for page, usual in (_LATIN_PAGES if latin else _OTHER_PAGES).items()
        if page in readable
    }
    ranked = sorted(fits, key=lambda page: -fits[page])
    if not ranked or fits[ranked[0]] < _CLEAR_FIT:
        return None
    close = len(ranked) > 1 and fits[ranked[0]] - fits[ranked[1]] < _CLEAR_LEAD
    return None if close and not latin else ranked[0]
