"""Build XML in which users' text stays text."""

import re
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _text(value: Any) -> str:
    return _NOT_IN_XML.sub("\ufffd", str(value))


def tag(kind: str, /, *content: Any, **attributes: Any) -> Element:
    """Content is child elements, or one value as text."""
    element = Element(kind, {name: _text(value) for name, value in attributes.items()})
    for item in content:
        if isinstance(item, Element):
            element.append(item)
        else:
            element.text = _text(item)
    return element


def document(root: Element) -> bytes:
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))
