"""NetworkX edge lists: two names and a dictionary on each line."""

import ast
import re

from fastplace.errors import InputError
from fastplace.io.detection import Format, signature
from fastplace.io.draft import Draft
from fastplace.io.text import content_lines
from fastplace.options.values import tidy

_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")  # how NumPy 2 prints its numbers


def read_edgelist(text: str, draft: Draft) -> None:
    for number, line in content_lines(text):
        names, brace, rest = line.partition("{")
        mark = names[-1:] if names[-1:] in {",", ";", "\t", "|"} else None
        ends = names.strip(f" {mark or ''}").split(mark)
        if names[:1] == "(":
            ends = re.findall(r"\(.*?\)", names)
        try:
            written = _NUMPY_SCALAR.sub(r"\1", brace + rest)
            attributes = ast.literal_eval(written) if rest[1:] else {}
        except (ValueError, SyntaxError, TypeError, RecursionError):
            attributes = None
        if len(ends) != 2 or not isinstance(attributes, dict):
            raise InputError(
                f"{draft.source}, line {number}: expected two names and a dictionary of plain "
                "values; write names that hold spaces with another delimiter"
            )
        draft.add_link(tidy(ends[0]), tidy(ends[1]), {str(k): v for k, v in attributes.items()})


_SIGNATURE = r"\A(?:.*\{\}\n)*+.*[\s,;|]\{['\"].*\}$"
FORMAT = Format("edgelist", (), signature(_SIGNATURE), read_edgelist)
