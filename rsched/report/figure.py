"""What every figure shares: colours that colour-blind readers can tell apart, plain text, and saving."""

import io
import logging
import warnings
from pathlib import Path
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.figure import Figure

from rsched.formats.writing import FIGURE_FORMATS, format_of, write_file

log = logging.getLogger(__name__)

# Okabe and Ito's palette.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, YELLOW = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#F0E442",
)  # fmt: skip
_WIDE_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Hiragino Sans", "PingFang SC", "Arial Unicode MS")


def literal() -> dict[str, Any]:
    """Options for text that holds users' names: '$' is no formula, and other scripts use any font installed."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    families = ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed)]
    return {"parse_math": False, "usetex": False, "fontfamily": families}


def shorten(name: str, most: int) -> str:
    """The name on one line, cut in the middle if need be, as names tend to differ at their ends."""
    name = " ".join("".join(char if char.isprintable() else " " for char in name).split())
    return name if len(name) <= most else f"{name[: most // 2]}…{name[len(name) - (most - 1) // 2 :]}"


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
