"""Any text in a form that pdfLaTeX compiles with no package, and an estimate of its width."""

import functools
import re
import unicodedata

_TEXT = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},  # after \\ they would be its arguments
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "–": "--",
}
_MATH = {
    "±": r"\pm",
    "≤": r"\le",
    "≥": r"\ge",
    "−": "-",
    "÷": r"\div",
    "≠": r"\ne",
    "†": r"^\dagger",
    "×": r"\times",
    "≈": r"\approx",
    "∞": r"\infty",
    "√": r"\surd",
    "→": r"\rightarrow",
    "⟨": r"\langle",
    "⟩": r"\rangle",
    "′": "'",
    "ο": "o",
    "ς": r"\varsigma",
    "ϵ": r"\epsilon",
    "ϕ": r"\phi",
    **{char: f"_{digit}" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{char: f"^{digit}" for digit, char in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    # TeX has no names for the capitals that look like Latin ones.
    **{greek: rf"\mathrm{{{latin}}}" for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)},
}
_NEEDS_T1 = "ĄąĘęĮįŲųǪǫÐðÞþĐđŊŋ«»‹›‚„"  # LaTeX knows these, but its default font lacks them

# Widths in em, a little above those of Computer Modern.
_NARROW, _WIDE = " .,:;!'()[]|ijlft-", "mwMW%&@"
_NARROW_EM, _USUAL_EM, _CAPITAL_EM, _WIDE_EM = 0.34, 0.52, 0.78, 1.03
_CODE_POINT_EM = 4.8


def escaped(text: str) -> str:
    """The text as LaTeX source."""
    text = re.sub(r"^-(?=\d)", "−", unicodedata.normalize("NFC", text))
    return "-{}".join("".join(map(_source, part)) for part in re.split("-(?=-)", text))


@functools.cache
def _source(char: str) -> str:
    if char in _TEXT:
        return _TEXT[char]
    if not char.isprintable():
        return " "
    if char.isascii():
        return char
    if formula := _MATH.get(char) or _greek(char):
        return f"${formula}$"
    if char in _NEEDS_T1:
        return rf"{{\fontencoding{{T1}}\selectfont {char}}}"
    if char <= "ÿ" or char in "Łł":
        return char
    # Whether the document can set it depends on its engine and packages. If it cannot, the code point is shown.
    if_declared = rf"\ifcsname u8:\detokenize{{{char}}}\endcsname {char}\else {{[U+{ord(char):04X}]}}\fi"
    return rf"{{\ifdefined\Umathcode {char}\else{if_declared}\fi}}"


def _greek(char: str) -> str | None:
    letter = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(char, ""))
    if not letter or not "Α" <= char <= "ω":
        return None
    name = letter[2].lower().replace("lamda", "lambda")
    return "\\" + (name if letter[1] == "SMALL" else name.capitalize())


def width(text: str) -> float:
    """In em, at a guess that errs on the wide side."""
    return sum(map(_char_width, text))


@functools.cache
def _char_width(char: str) -> float:
    if char in _NARROW:
        return _NARROW_EM
    if char in _WIDE:
        return _WIDE_EM
    if char.isupper() or char in "=+<>#" or char in _MATH:
        return _CAPITAL_EM
    if "U+" in _source(char) and not unicodedata.name(char, "").startswith("LATIN"):
        return _CODE_POINT_EM
    return _USUAL_EM
