"""Fonts for names in scripts that matplotlib's own font lacks, such as Korean or Chinese."""

from contextlib import suppress
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from tdfatigue.errors import warn

# The usual fonts of Windows, macOS and Linux, by the start of their file names
_PREFERRED = ("malgun", "msyh", "yugoth", "applesdgothic", "notosans", "nanumgothic.")


def add_fonts(figure: Figure) -> str:
    """Give each text the installed fonts that its letters need. Returns the letters still unmet."""
    unmet: set[str] = set()
    for text in figure.findobj(Text):
        if not text.get_text().isascii():
            letters = frozenset(filter(str.isprintable, text.get_text()))
            families, lacking = _families_for(letters)
            text.set_fontfamily([*text.get_fontfamily(), *families])
            unmet |= lacking
    return "".join(sorted(unmet))


def warn_of_boxes(unmet: str, other_cure: str = "") -> None:
    """Say which letters an image cannot show."""
    warn(
        f"No installed font has the letters '{unmet[:20]}', so the plot shows boxes for them. "
        f"Install a font such as Noto Sans CJK{other_cure and f', or {other_cure}'}."
    )


@cache
def _families_for(letters: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    """The font families to fall back on, and the letters that none of them has."""
    own_font = font_manager.findfont("DejaVu Sans")
    families, lacking = [], letters - _drawn_by(own_font, letters)
    for path in _installed_fonts() if lacking else ():
        if drawn := _drawn_by(path, lacking):
            # matplotlib lists the fonts only once, and so may not know this one.
            with suppress(OSError, RuntimeError):
                font_manager.fontManager.addfont(path)
                families.append(font_manager.get_font(path).family_name)
                lacking -= drawn
        if not lacking:
            break
    return families, lacking


def _drawn_by(path: str, letters: frozenset[str]) -> frozenset[str]:
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):
        return frozenset()
    return frozenset(letter for letter in letters if font.get_char_index(ord(letter)))


@cache
def _installed_fonts() -> list[str]:
    def order(path: str) -> tuple[bool, str]:
        name = Path(path).name.casefold()
        return not name.startswith(_PREFERRED), name

    return sorted(font_manager.findSystemFonts(), key=order)
