"""XML with no DTD or entities, as a tree without namespaces."""

from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from schemas.problems import refusal


def parse_xml(data: bytes) -> tuple[Element, dict[Element, int]]:
    """Parse XML, and return its root and the line of each element."""
    lines: dict[Element, int] = {}

    def make_element(tag: str, attributes: dict[str, str]) -> Element:
        element = Element(tag.rpartition("}")[2], attributes)
        lines[element] = parser.parser.CurrentLineNumber
        return element

    parser = DefusedXMLParser(target=TreeBuilder(element_factory=make_element), forbid_dtd=True)
    try:
        parser.feed(data)
        return parser.close(), lines
    except DefusedXmlException as error:
        raise refusal("formats.xml_entities") from error
    except (ParseError, ValueError, LookupError) as error:
        raise refusal("formats.bad_xml", cause=str(error)) from error
