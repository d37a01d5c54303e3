"""Tell legacy code pages apart by which of them spells words in the letters of one language.

General detectors need running prose, and take a short list of Nordic names for Chinese or Czech.
"""

from __future__ import annotations

import re

_WESTERN = (
    "äöüß",
    "åäöéü",
    "æøåé",
    "àâçéèêëîïôùûüœ",
    "áéíóúüñ",
    "áàâãçéêíóôõú",
    "àèéìòù",
    "áðéíóúýþæö",
    "äöõüšž",
)
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")
_CYRILLIC = ("".join(map(chr, range(0x430, 0x460))) + "ґ",)
_GREEK = ("".join(map(chr, range(0x3AC, 0x3CF))),)
_HEBREW = ("".join(map(chr, range(0x5D0, 0x5EB))),)
_ARABIC = ("".join(map(chr, range(0x621, 0x64B))),)

# The earlier of two that fit equally well is taken.
_LATIN_PAGES = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1254": ("çğıöşüâ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "iso8859-2": _CENTRAL,
    "cp850": _WESTERN,
    "mac-roman": _WESTERN,
}
_OTHER_PAGES = {
    "cp1251": _CYRILLIC,
    "cp1253": _GREEK,
    "cp866": _CYRILLIC,
    "cp1255": _HEBREW,
    "cp1256": _ARABIC,
}
_PAGES = _LATIN_PAGES | _OTHER_PAGES
_SIGNS = "€£°²³§ºª–’“”\xa0"  # noqa: RUF001
_SIGN_IN_WORD = re.compile("[£°²³§€](?=[a-zà-ÿ]{2})|(?<=[a-zà-ÿ])[£°²³§€](?=[a-zà-ÿ])")


def likeliest(words: list[bytes]) -> str:
    """The best code page for `words`, each of which has a byte beyond ASCII."""
    pages = _LATIN_PAGES if _are_latin(words) else _OTHER_PAGES
    return max(pages, key=lambda page: _fit(words, page, pages[page]))


def is_plausible(words: list[bytes], page: str) -> bool:
    """Whether a file's own claim to be in `page` can stand."""
    alphabets = _PAGES.get(page)
    if alphabets is None:
        return page != "ascii"
    if (page in _LATIN_PAGES) != _are_latin(words):
        return False
    rival = likeliest(words)
    return _fit(words, page, alphabets) >= 0.8 * _fit(words, rival, _PAGES[rival])


def _are_latin(words: list[bytes]) -> bool:
    unlatin = sum(len(word) > 2 and not re.search(rb"[A-Za-z]", word) for word in words)
    return unlatin <= len(words) / 3


def _fit(words: list[bytes], page: str, alphabets: tuple[str, ...]) -> float:
    texts = [word.decode(page, "replace") for word in words]
    letters = [letter.lower()[0] for text in texts for letter in text if not letter.isascii()]
    known = "".join(alphabets) + _SIGNS
    in_any = sum(letter in known for letter in letters)
    in_one = max(sum(letter in alphabet + _SIGNS for letter in letters) for alphabet in alphabets)
    in_any -= sum(len(_SIGN_IN_WORD.findall(text)) for text in texts)
    odd_case = sum(not (text[1:] == text[1:].lower() or text.isupper()) for text in texts)
    # Lists of names mix languages, so the commonest page is given some slack.
    slack = 0.2 * len(letters) if page == "cp1252" else 0.0
    return 2 * in_any + in_one - 2 * odd_case + slack
