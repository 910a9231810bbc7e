"""Rocketfuel: latency maps, and router maps (.cch)."""

import re

from fastplace.errors import InputError, counted
from fastplace.io.detection import Format, signature
from fastplace.io.draft import Draft
from fastplace.io.text import content_lines
from fastplace.options.values import as_number


def _read_router(line: str, place: str, draft: Draft) -> None:
    """A line is: uid @place [+] [bb] (degree) [&external] -> <uid> ... {-uid} ... =name[!] rN"""
    router = re.fullmatch(r"(\d+)\s+@.*?->(.*?)(?:=(\S*?)!?\s+r\d+)?", line)
    if not router:
        raise InputError(f'{place}: expected "uid @place (degree) -> <uid> ... =name"')
    draft.add_node(router[1], {"name": router[3]})
    for other in re.findall(r"<(\d+)>", router[2]):
        draft.add_link(router[1], other)


def read_rocketfuel(text: str, draft: Draft) -> None:
    external = 0
    for number, line in content_lines(text):
        words, place = line.split(), f"{draft.source}, line {number}"
        if re.match(r"-\d+\s+=", line):
            external += 1
        elif len(words) > 1 and words[1].startswith("@"):
            _read_router(line, place, draft)
        elif len(words) == 3:
            draft.add_link(
                words[0], words[1], {"latency": as_number(words[2], f"{place}: latency")}
            )
        else:
            raise InputError(f'{place}: expected "router router latency"')
    if external:
        draft.notes.append(f"{counted(external, 'router')} of other networks dropped")
    draft.directed = True


_ROUTER = r"[^\s,]*,\+\S+"  # Rocketfuel writes "Darwin,+Australia1837"
_SIGNATURE = rf"\A{_ROUTER} {_ROUTER} \S+$|^\d+\s+@\S*.*\(\d+\).*->"
FORMAT = Format("rocketfuel", (".cch",), signature(_SIGNATURE), read_rocketfuel)
