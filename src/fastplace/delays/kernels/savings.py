"""The least total delay on sparse lists, by annealing.

A site *saves* a client something against that client's cap, and only the best open site counts.
With each client's two best known, one pass over a site's list prices it against every open site
that it could replace.
"""

from typing import NamedTuple

import numpy as np

from fastplace.arrays import Integers, Mask, Nodes, Reals, Rng, Stop
from fastplace.compiler.jit import helper, inlined, kernel, stopped
from fastplace.kernels.basics import arcs, below, tolerance, unsigned
from fastplace.kernels.sparse import Sparse

_STAGES = 256


class Savings(NamedTuple):
    by_site: Sparse
    by_client: Sparse  # the largest first
    fixed: int  # the first sites, which stay open


class SwapRules(NamedTuple):
    """What every swap must keep: some covering rows, and a limit on the sum of the prices."""

    rows_of: Sparse  # by site
    surplus: Integers  # by row: how many more open sites it has than it needs
    price: Reals  # by site
    money: Reals  # one number: how much more the sites may cost


class OpenSites(NamedTuple):
    """One site past the last stands for none."""

    chosen: Nodes
    slot: Integers  # by site: its place in `chosen`
    is_open: Mask
    best: Reals  # [client, 2]: the two largest savings
    server: Integers  # [client, 2]: their sites
    loss: Reals  # by site: what closing it would cost
    relief: Reals  # by site: how much of that the site on trial would make up for
    touched: Nodes


def new_open_sites(savings: Savings, chosen: Nodes) -> OpenSites:
    sites, clients = len(savings.by_site.start), len(savings.by_client.start) - 1
    slot = np.full(sites, -1, np.int32)
    slot[chosen] = np.arange(len(chosen))
    return OpenSites(
        chosen=chosen.astype(np.int32),
        slot=slot,
        is_open=slot >= 0,
        best=np.zeros((clients, 2)),
        server=np.full((clients, 2), sites - 1, np.uint32),
        loss=np.zeros(sites),
        relief=np.zeros(sites),
        touched=np.empty(sites + 1, np.int32),
    )


@inlined
def _count(served: OpenSites, client: int, sign: float) -> None:
    margin = served.best[client, 0] - served.best[client, 1]
    served.loss[served.server[client, 0]] += sign * margin


@helper
def _serve(savings: Savings, served: OpenSites, client: int) -> None:
    """Look up a client's two best open sites."""
    _count(served, client, -1.0)
    lists, rank = savings.by_client, 0
    for entry in arcs(lists, client):
        if served.is_open[unsigned(lists.neighbour[entry])]:
            served.best[client, rank] = lists.value[entry]
            served.server[client, rank] = lists.neighbour[entry]
            rank += 1
            if rank == 2:
                break
    for unfilled in range(rank, 2):
        served.best[client, unfilled] = 0.0
        served.server[client, unfilled] = len(served.loss) - 1
    _count(served, client, 1.0)


@helper
def _exchange(savings: Savings, served: OpenSites, entering: int, leaving: int) -> None:
    lists, slot = savings.by_site, served.slot[leaving]
    served.chosen[slot] = entering
    served.slot[entering] = slot
    served.is_open[entering] = True
    served.is_open[leaving] = False
    for entry in arcs(lists, entering):
        client, saving = unsigned(lists.neighbour[entry]), lists.value[entry]
        if saving <= served.best[client, 1]:
            continue
        _count(served, client, -1.0)
        rank = 1
        if saving > served.best[client, 0]:
            served.best[client, 1] = served.best[client, 0]
            served.server[client, 1] = served.server[client, 0]
            rank = 0
        served.best[client, rank] = saving
        served.server[client, rank] = entering
        _count(served, client, 1.0)
    for entry in arcs(lists, leaving):
        client = unsigned(lists.neighbour[entry])
        if served.server[client, 0] == leaving or served.server[client, 1] == leaving:
            _serve(savings, served, client)


@inlined
def _enter(rules: SwapRules, site: int, change: int) -> None:
    rules.money[0] -= change * rules.price[site]
    for entry in arcs(rules.rows_of, site):
        rules.surplus[rules.rows_of.neighbour[entry]] += change


@inlined
def _may_leave(rules: SwapRules, site: int) -> bool:
    for entry in arcs(rules.rows_of, site):
        if rules.surplus[rules.rows_of.neighbour[entry]] <= 0:
            return False
    return rules.money[0] + rules.price[site] >= 0


@inlined
def _price(
    savings: Savings, rules: SwapRules, served: OpenSites, site: int, spare: int
) -> tuple[float, int]:
    """The best gain from opening a site in place of a neighbour or of `spare`, and which it is."""
    lists, gain, count = savings.by_site, 0.0, 1
    served.touched[0] = spare
    for entry in arcs(lists, site):
        client, saving = unsigned(lists.neighbour[entry]), lists.value[entry]
        second = served.best[client, 1]
        if saving > second:
            first, server = served.best[client, 0], served.server[client, 0]
            gain += max(saving - first, 0.0)
            if served.relief[server] == 0 and first > second:
                served.touched[count] = server
                count += 1
            served.relief[server] += min(saving, first) - second
    least, leaving = np.inf, spare
    _enter(rules, site, 1)
    for other in served.touched[:count]:
        cost = served.loss[other] - served.relief[other]
        served.relief[other] = 0.0
        if cost < least and other >= savings.fixed and _may_leave(rules, other):
            least, leaving = cost, other
    _enter(rules, site, -1)
    return gain - least, leaving


@kernel
def anneal_savings(
    savings: Savings,
    rules: SwapRules,
    served: OpenSites,
    heat: tuple[float, float],
    work: int,
    rng: Rng,
    stop: Stop,
) -> None:
    """Cool from one temperature to the other in about `work` steps, and end with a descent."""
    for client in range(len(served.best)):
        _serve(savings, served, client)
    hot, cold = heat
    fixed, sites, start = savings.fixed, len(served.loss) - 1, savings.by_site.start
    spare, site = served.chosen[fixed], 0
    for stage in range(_STAGES + 1):
        temperature = hot * (cold / hot) ** (stage / _STAGES) if stage < _STAGES else 0.0
        left = work // _STAGES if temperature else min(4 * (start[sites] + 8 * sites), work)
        while left > 0 and not stopped(stop):
            site = below(rng, sites) if temperature else (site + 1) % sites
            left -= 8
            if served.is_open[site]:
                continue
            rival = served.chosen[fixed + below(rng, len(served.chosen) - fixed)]
            is_better = served.loss[rival] < served.loss[spare] or not _may_leave(rules, spare)
            if is_better and _may_leave(rules, rival):
                spare = rival
            gain, leaving = _price(savings, rules, served, site, spare)
            left -= start[site + 1] - start[site]
            if -gain < tolerance(rng, temperature):
                _exchange(savings, served, site, leaving)
                _enter(rules, site, 1)
                _enter(rules, leaving, -1)
                left -= 6 * (start[site + 1] - start[site])
                spare = site if spare == leaving else spare
