"""Turns the bytes of an export or a mail into text. `benchmarks/encodings_of_exports.py` measures how well."""

import codecs
import re
from itertools import islice

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import Diagnostic, InputError

_WIDE = ("utf-16", "utf-16-le", "utf-16-be", "utf-32")
_WESTERN = "cp1252"
# Those of Windows for Europe and the Middle East, then Western DOS and the old Mac.
_CODE_PAGES = ("cp1250", "cp1251", _WESTERN, "cp1253", "cp1254", "cp1255", "cp1256", "cp850", "mac-roman")
_WESTERN_LEAD = 0.02  # in confidence: one or two accents fit many code pages, and mostly come from this one
_PHRASE = re.compile(rb"(?<![A-Za-z' ])[A-Za-z' ]*+[\x80-\xff][A-Za-z' \x80-\xff]*")  # with a byte beyond ASCII
_OTHER_SCRIPT = re.compile(rb"[\xc0-\xff]{3}")  # letters; signs and no-break spaces come before these
_MOST_PHRASES = 5000


def decode(data: bytes, encoding: str | None = None, name: str = "") -> tuple[str, list[Diagnostic]]:
    """The text of the file `name`, with a warning if its code page had to be guessed."""
    encoding = encoding or _unicode_form(data)
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff"), []
    except LookupError:
        raise InputError(
            _('"{encoding}" is not an encoding. Try utf-8, cp1252 or cp1256.', encoding=encoding)
        ) from None
    except UnicodeError:
        if encoding:
            message = _("{name} is not valid {encoding} text. Name its encoding.", name=name, encoding=encoding)
            raise InputError([Diagnostic(message, options=("encoding",))]) from None
    phrases = _telling_phrases(data)
    guess = _code_page(b" ".join(phrases))
    message = _(
        'The text is read as {guess}, which gives "{example}". If that is wrong, name its encoding.',
        guess=guess,
        example=max(phrases[:20], key=len).decode(guess, "replace").strip()[:60],
    )
    return data.decode(guess, "replace"), [Diagnostic(message, name, options=("encoding",))]


def _unicode_form(data: bytes) -> str | None:
    """The form of Unicode that a mark or NUL bytes give away. Most files have neither, and are spared the import."""
    if not re.match(rb"[^\r\n]*[\r\n]?\0", data):  # A NUL below the header is a database's padding.
        return "utf-8" if data.startswith(codecs.BOM_UTF8) else None
    import chardet

    return chardet.detect(data, include_encodings=_WIDE, no_match_encoding=None)["encoding"]


def _telling_phrases(data: bytes) -> list[bytes]:
    """The sample to judge by. In a whole export, IDs and Latin text would drown a few Arabic or Polish names."""
    phrases = list(dict.fromkeys(found[0] for found in islice(_PHRASE.finditer(data), _MOST_PHRASES)))
    return list(filter(_OTHER_SCRIPT.search, phrases)) or phrases


def _code_page(sample: bytes) -> str:
    import chardet

    guesses = chardet.detect_all(sample, ignore_threshold=True, include_encodings=_CODE_PAGES, compat_names=False)
    best = max(guesses, key=lambda guess: guess["confidence"] + _WESTERN_LEAD * (guess["encoding"] == _WESTERN))
    return best["encoding"] or _WESTERN
