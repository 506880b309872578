"""This module builds XML elements in which any text stays text."""

from xml.etree.ElementTree import Element

from geo_dengue.base.text import printable


def element(tag: str, /, *content: Element | str, **attributes: object) -> Element:
    """Return an element whose ``content`` is its text or its children, without control codes."""
    node = Element(tag, {name: printable(str(value)) for name, value in attributes.items()})
    for item in content:
        if isinstance(item, str):
            node.text = printable(item)
        else:
            node.append(item)
    return node
