"""Parsing XML into elements that know their line. A DTD, and so any entity, is refused."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from xml.parsers import expat

from ...document import TreeFileError
from ..parsed import quoted

_MOST_ELEMENTS = 1_000_000


@dataclass(slots=True)
class XmlElement:
    """An element, whose tag is without its namespace."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["XmlElement"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"Line {self.line}"

    @property
    def text(self) -> str:
        return "".join(self.pieces)

    def get(self, name: str, default: str | None = None) -> str | None:
        return self.attributes.get(name, default)

    def __getitem__(self, name: str) -> str:
        """Return an attribute that must be there."""
        if name not in self.attributes:
            raise TreeFileError(f"{self.place}: {quoted(self.tag)} lacks “{name}”.")
        return self.attributes[name]

    def all(self, *tags: str) -> Iterator["XmlElement"]:
        """Yield the elements at the end of a path of tags."""
        for child in self.children:
            if child.tag == tags[0]:
                yield from child.all(*tags[1:]) if tags[1:] else [child]

    def one(self, tag: str) -> "XmlElement":
        """Return a child that must be there."""
        if (child := next(self.all(tag), None)) is None:
            raise TreeFileError(f"{self.place}: {quoted(self.tag)} lacks its “{tag}”.")
        return child

    @property
    def content(self) -> list["XmlElement"]:
        """The children, without the extensions that a program has added for itself."""
        return [child for child in self.children if child.tag != "Extension"]


def local_name(name: str) -> str:
    return name.rpartition(":")[2]


def parse_xml(text: str, start: int) -> XmlElement:
    """Parse the document that begins at `start`. Whatever follows it is ignored."""
    if declared := re.search("<!(?:DOCTYPE|ENTITY)", text, re.IGNORECASE):
        line = text.count("\n", 0, declared.start()) + 1
        raise TreeFileError(f"Line {line}: XML with a DTD or entities is not read, for safety.")
    skipped = text.count("\n", 0, start)
    parser, open_elements = expat.ParserCreate("utf-8"), [XmlElement("", {}, 0)]
    numbers = count(1)

    def begin(tag: str, attributes: dict[str, str]) -> None:
        if next(numbers) > _MOST_ELEMENTS:
            raise TreeFileError(f"The XML has more elements than the limit of {_MOST_ELEMENTS:,}.")
        element = XmlElement(local_name(tag), attributes, parser.CurrentLineNumber + skipped)
        open_elements[-1].children.append(element)
        open_elements.append(element)

    parser.buffer_text = True
    parser.StartElementHandler = begin
    parser.EndElementHandler = lambda _tag: open_elements.pop()
    parser.CharacterDataHandler = lambda piece: open_elements[-1].pieces.append(piece)
    try:
        parser.Parse(text[start:].encode(errors="replace"), True)
    except expat.ExpatError as error:
        if len(open_elements) > 1 or not open_elements[0].children:
            place, cause = f"Line {error.lineno + skipped}", expat.ErrorString(error.code)
            if cause in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
                cause = "it ends too soon"
            raise TreeFileError(f"{place}: this is not valid XML ({cause}).") from None
    return open_elements[0].children[0]
