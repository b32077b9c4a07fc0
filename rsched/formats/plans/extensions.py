"""The parts of a workbook that openpyxl does not read: keeping drop-down lists, and naming what else is lost."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from openpyxl.worksheet.datavalidation import DataValidation

_VALIDATIONS = re.compile(rb"<(\w+):dataValidations\b.*?</\1:dataValidations>", re.DOTALL)
_PREFIX = re.compile(rb"(</?)\w+:|\s\w+:\w+=\"[^\"]*\"")  # of an element, or a whole attribute that has one

# What is lost, by the name of a part and a pattern in it.
_LOST = {
    "macros": (r"vbaProject\.bin", b""),
    "buttons and other controls": (r"/(ctrlProps|activeX)/", b""),
    "slicers": (r"/(slicers|timelines)/", b""),
    "embedded objects": (r"/embeddings/", b""),
    "data connections": (r"/connections\.xml", b""),
    "the threads of comments": (r"/threadedComments/", b""),
    "shapes and text boxes": (r"/drawings/drawing\d+\.xml$", rb"<(\w+:)?(sp|cxnSp|grpSp)[ >]"),
    "some of the look of its charts": (r"/charts/chart", b""),
    "sparklines": (r"/worksheets/[^/]+\.xml$", rb"<\w+:sparklineGroup[ >]"),
    "conditional formats in the newer form, such as those that look at another sheet": (
        r"/worksheets/[^/]+\.xml$",
        rb"<\w+:conditionalFormattings[ >]",
    ),
}


def restore_validations(book: Any, content: bytes) -> None:
    """Excel saves a validation that refers to another sheet as an extension. It reads the ordinary form as well."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for title, part in _sheet_parts(archive):
            for found in _VALIDATIONS.finditer(archive.read(part)):
                for element in ElementTree.fromstring(_PREFIX.sub(lambda match: match[1] or b"", found[0])):
                    if (area := element.findtext("sqref")) and title in book.sheetnames:
                        book[title].add_data_validation(_validation(element, area))


def losses(content: bytes) -> Iterator[str]:
    """In words, what the workbook has and a new one will lack."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for what, (name, pattern) in _LOST.items():
            parts = (part for part in archive.namelist() if re.search(name, part))
            if any(not pattern or re.search(pattern, archive.read(part)) for part in parts):
                yield what


def _validation(element: ElementTree.Element, area: str) -> Any:
    known = {key: value for key, value in element.attrib.items() if key in DataValidation.__attrs__}
    formulas = {key: element.findtext(f"{key}/f") for key in ("formula1", "formula2")}
    return DataValidation(**known, **formulas, sqref=area)


def _sheet_parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each sheet's title, and its file in the archive."""
    parts = set(archive.namelist())
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= parts:
        return
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.attrib.items() if key.endswith("}id")), None)
        part = posixpath.normpath(posixpath.join("/xl", targets.get(link, ""))).lstrip("/")
        if part in parts:
            yield sheet.get("name", ""), part
