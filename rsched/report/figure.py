"""What every figure shares: colours that colour-blind readers can tell apart, plain text, and saving."""

import io
import logging
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font

from rsched.formats.writing import FIGURE_FORMATS, format_of, write_file

log = logging.getLogger(__name__)

# Okabe and Ito's palette.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, YELLOW = "#CC79A7", "#56B4E9", "#F0E442"
_PLAIN_FONT = "DejaVu Sans"  # comes with matplotlib
_WIDE_FONTS = ("Noto Sans CJK", "Hiragino Sans", "PingFang", "Yu Gothic", "Microsoft YaHei", "Arial Unicode MS")


def literal(names: Iterable[str]) -> dict[str, Any]:
    """Options for text that holds these names: '$' is no formula, and other scripts use any font that has them."""
    return {"parse_math": False, "usetex": False, "fontfamily": [_PLAIN_FONT, *_fonts_for("".join(names))]}


def _fonts_for(text: str) -> list[str]:
    missing = {ord(char) for char in text if char.isprintable() and not char.isascii()}
    missing -= _characters(font_manager.findfont(_PLAIN_FONT)) if missing else set()
    families: list[str] = []
    for font in _installed() if missing else ():
        if font.name not in families and (found := missing & _characters(font.fname)):
            families.append(font.name)
            if not (missing := missing - found):
                break
    return families


def _installed() -> list[font_manager.FontEntry]:
    """The regular fonts, likeliest first. matplotlib lists them once and caches that, so newer ones are added here."""
    manager = font_manager.fontManager
    for path in sorted(set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):  # a damaged font, or one of bitmaps
            manager.addfont(path)
    regular = (font for font in manager.ttflist if font.style == "normal" and "Last Resort" not in font.name)
    return sorted(regular, key=lambda font: (not font.name.startswith(_WIDE_FONTS), font.weight != 400, font.name))


def _characters(path: str) -> set[int]:
    try:
        return set(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):  # removed since it was listed
        return set()


def save(figure: Figure, path: Path) -> None:
    """Write the figure in the format of the path's extension, with no date in it."""
    form, content = format_of(path, FIGURE_FORMATS), io.BytesIO()
    metadata = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}[form]
    style: Any = {"pdf.fonttype": 42, "svg.hashsalt": "rsched"}  # journals refuse Type 3 fonts
    with warnings.catch_warnings(record=True, action="always") as caught, rc_context(style):
        figure.savefig(content, format=form, dpi=150, metadata=metadata)
    if any("Glyph" in str(warning.message) for warning in caught):
        log.warning("%s: no installed font has some characters of the names; try installing Noto Sans CJK", path)
    write_file(path, content.getvalue())
