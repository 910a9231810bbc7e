"""XML as a stream of elements, so that a large file is never held as a tree."""

import io
import re
from collections.abc import Collection, Iterator
from xml.etree.ElementTree import Element, ParseError

from fastplace.errors import InputError
from fastplace.io import limits


def elements(text: str, source: str, tags: Collection[str]) -> Iterator[tuple[Element, Element]]:
    """Yield each finished element with one of the tags, and its parent. Namespaces are stripped."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    limits.within(text.count("<node "), limits.MAX_NODES, "nodes", source)
    data = re.sub(r"\A\s*<\?xml[^>]*\?>", "", text).encode(errors="replace")  # decoded already
    path: list[Element] = []
    try:
        for event, element in iterparse(io.BytesIO(data), ("start", "end")):
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
                path.append(element)
                limits.within(len(path), limits.MAX_DEPTH, "levels of nesting", source)
            elif path.pop().tag in tags and path:
                yield element, path[-1]
                path[-1].remove(element)
    except DefusedXmlException:
        raise InputError(f"{source} declares XML entities, which are never expanded") from None
    except ParseError as error:
        raise InputError(f"{source} is not well-formed XML: {error}") from None
