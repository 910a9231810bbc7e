"""Reading large files, against NetworkX and at the limits."""

import resource
import subprocess
import sys

import numpy as np
import pytest

from fastplace.io import limits

CAP = 4 * 10**9
SCRIPT = """
import sys, time, networkx as nx, fastplace as fp
path, read, start = sys.argv[1], fp.read, time.perf_counter()
try:
    count = {}
except fp.InputError:
    count = "refused"
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(count, time.perf_counter() - start, int(peak.split()[1]) / 1024)
"""
OURS = "read(path).link_count"
PEER = "len(nx.parse_edgelist(open(path), 's', ',', data=[('length', float)]).edges)"


def measured(call, path):
    """Return the number of links, the seconds and the peak MB, in a process capped at 4 GB."""
    count, seconds, peak = subprocess.check_output(
        [sys.executable, "-c", SCRIPT.format(call), path],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
        text=True,
    ).split()
    return int(count) if count.isdigit() else count, float(seconds), float(peak)


def write(path, head, node, middle, link, tail, nodes, links):
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write(head + "".join(map(node.format, range(nodes if node else 0))) + middle)
        for first in range(0, links, 10**6):
            tails = np.arange(first, min(first + 10**6, links))
            columns = tails % nodes, rng.integers(nodes, size=len(tails)), tails % 997 / 4
            file.write("".join(map(link.format, *(each.tolist() for each in columns))))
        file.write(tail)
    return path


FORMS = {
    "csv": ("source,target,length\n", "", "", "n{},n{},{}\n", ""),
    "json": (
        '{"nodes":[',
        '{{"id":{}}},',
        '{"id":-1}],"links":[',
        '{{"source":{},"target":{}}},',
        '{"source":0,"target":-1}]}',
    ),
    "gml": ("graph [\n", "node [ id {} ]\n", "", "edge [ source {} target {} ]\n", "]"),
    "graphml": (
        "<graphml><graph>",
        '<node id="{}"/>',
        "",
        '<edge source="{}" target="{}"/>',
        "</graph></graphml>",
    ),
}


def test_a_million_links(tmp_path, once, report):
    path = write(tmp_path / "links.csv", *FORMS["csv"], 300_000, 10**6)
    ours, peer = once(
        lambda: [min(measured(call, path) for _ in range(3)) for call in (OURS, PEER)]
    )
    report(
        ours_s=ours[1],
        NetworkX_s=peer[1],
        ratio=ours[1] / peer[1],
        ours_MB=ours[2],
        NetworkX_MB=peer[2],
    )
    assert abs(ours[0] - peer[0]) < 20  # it keeps self-loops
    assert ours[1] <= 0.7 * peer[1]
    assert ours[2] <= 500


@pytest.mark.parametrize(
    ("form", "nodes", "links"),
    [
        ("csv", limits.MAX_NODES, limits.MAX_LINKS),
        ("json", limits.MAX_NODES - 1, 6_800_000),
        ("gml", limits.MAX_NODES, 6_000_000),
        ("graphml", limits.MAX_NODES, 5_600_000),
        ("csv", limits.MAX_NODES, limits.MAX_LINKS + 1),
        ("csv", limits.MAX_NODES + 1, 3_000_000),
        ("graphml", limits.MAX_NODES + 1, 1),
        ("gml", 1000, 9_000_000),
    ],
)
def test_the_limits(form, nodes, links, tmp_path, once, report):
    path = write(tmp_path / "network", *FORMS[form], nodes, links)
    size, (count, seconds, peak) = path.stat().st_size, once(lambda: measured(OURS, path))
    path.unlink()
    report(
        format=form,
        nodes=nodes,
        links=links,
        MiB=size >> 20,
        read=count != "refused",
        seconds=seconds,
        peak_MB=peak,
    )
    past = nodes > limits.MAX_NODES or links > limits.MAX_LINKS or size > limits.MAX_BYTES
    assert (count == "refused" and seconds < 10) if past else count > 0.999 * links
