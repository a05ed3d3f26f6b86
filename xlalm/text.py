"""Words in English and Canadian French. Every label and message is a `Text`."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

Language = Literal["en", "fr"]
LANGUAGES: tuple[Language, ...] = ("en", "fr")
_TO_FRENCH = str.maketrans({",": "\u00a0", ".": ","})


@dataclass(frozen=True)
class Text:
    en: str
    fr: str

    def __call__(self, language: Language) -> str:
        return self.fr if language == "fr" else self.en

    def __add__(self, other: "Text | str") -> "Text":
        return Text(self.en + say(other, "en"), self.fr + say(other, "fr"))

    def format(self, **values: object) -> "Text":
        """Fill the {names} of both languages. A `Text` or a float follows the language."""
        en, fr = (
            self(language).format(**{name: say(value, language) for name, value in values.items()})
            for language in LANGUAGES
        )
        return Text(en, fr)


def say(value: object, language: Language) -> str:
    if isinstance(value, Text):
        return value(language)
    if isinstance(value, float):
        digits = f"{value:.12g}"
        return digits.translate(_TO_FRENCH) if language == "fr" else digits
    return str(value)


def same(words: str) -> Text:
    """Words that need no translation: a name, or what the user typed."""
    return Text(words, words)


def join(parts: Iterable[object], separator: str = ", ") -> Text:
    listed = list(parts)
    en, fr = (separator.join(say(part, language) for part in listed) for language in LANGUAGES)
    return Text(en, fr)


def number(value: float, decimals: int = 0) -> Text:
    digits = f"{value:z,.{decimals}f}"
    return Text(digits, digits.translate(_TO_FRENCH))


def percent(value: float, decimals: int | None = None) -> Text:
    """A fraction as a percentage; without `decimals`, with as many as it has."""
    digits = join([round(100.0 * value, 8)]) if decimals is None else number(100 * value, decimals)
    return digits + Text("%", "\u00a0%")


def money(value: float, decimals: int = 0) -> Text:
    digits = number(abs(value), decimals)
    sign = "-" if round(value, decimals) < 0 else ""
    return Text(f"{sign}${digits.en}", f"{sign}{digits.fr}\u00a0$")


def rounded_money(amount: float) -> Text:
    """An amount as a sentence gives it."""
    for size, words in (
        (1e9, Text("${n} billion", "{n} G$")),
        (1e6, Text("${n} million", "{n} M$")),
    ):
        if amount >= size:
            return words.format(n=number(amount / size, 1))
    return money(amount)


@lru_cache(maxsize=4096)
def fold(words: str) -> str:
    """What is left to compare once case, accents, spaces and punctuation are set aside."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", words).casefold())


def suggestion(word: str, known: Iterable[str]) -> Text:
    """A sentence that offers the nearest known word, or no words."""
    by_fold = {fold(name): name for name in known}
    nearest = difflib.get_close_matches(fold(word), by_fold, n=1)
    if not nearest:
        return same("")
    offer = Text(' Did you mean "{name}"?', " Vouliez-vous dire « {name} »?")
    return offer.format(name=by_fold[nearest[0]])
