"""Placements for several numbers of controllers, each of which starts from what is known."""

from dataclasses import dataclass, field, replace

import numpy as np

from fastplace.arrays import Nodes, number
from fastplace.attacks.adversary import Adversary, adversary_of
from fastplace.attacks.interdiction import Interdiction
from fastplace.attacks.worst import worst_attack
from fastplace.defence import search
from fastplace.defence.master import Master
from fastplace.defence.placements import placements_of
from fastplace.delays.large import LargeDelays
from fastplace.delays.matrix import Delays
from fastplace.errors import Infeasible
from fastplace.failures.model import FailureModel
from fastplace.options.methods import OWN
from fastplace.report.wording import show
from fastplace.search.budget import Budget, OutOfTime

_BEFORE_CERTIFYING = 0.9  # of the time of an ILP


@dataclass
class Sizing:
    model: FailureModel  # in which a majority is not yet settled
    adversary: Adversary
    delays: Delays | LargeDelays | None
    wanted: Nodes
    method: str
    latest: Master | None = None
    masters: dict[int, Master] = field(default_factory=dict)
    pools: dict[int, list[Nodes]] = field(default_factory=dict)  # the attacks that an ILP generated
    unsettled: bool = False  # whether some number got neither a placement nor a proof

    def _master(self, count: int, budget: Budget) -> tuple[Master, Nodes]:
        failures, latest = self.model.sized(count), self.latest
        if failures.quorum != self.adversary.failures.quorum:
            before = self.adversary
            self.adversary = adversary_of(failures, before.size, before.attacks, budget)
            latest = None
        anywhere = placements_of(failures.network, count)
        wanted = self.wanted
        if self.method not in ("ilp", "exhaustive", OWN):
            wanted = search.constructed(anywhere, self.adversary, wanted, budget)
        space, first = search.opening(anywhere, failures, self.delays, wanted, budget)
        master = Master(space, self.adversary, budget, twins=self.delays is None)
        if latest is not None:
            master.cuts.inherit(latest.cuts)
        for other in self.masters.values() if self.delays is None else ():
            if other.space.size >= count and other.failures.quorum == failures.quorum:
                master.bound = min(master.bound, other.bound)
        return master, first

    def solve(self, count: int, budget: Budget, above: float | None = None) -> Master:
        """Find the best placement, or only whether one is worth more than `above`."""
        master, first = self._master(count, budget)
        if self.method == "ilp":
            from fastplace.defence import ilp

            known = master.adversary.attacks[bool(master.adversary.size) :]
            self.pools[count] = ilp.run(master, known, first, budget.share(_BEFORE_CERTIFYING))
            search.certify(master, budget)
        else:
            search.run(master, self.method, first, budget, above)
        self.masters[count] = self.latest = master
        self.wanted = (master.proven or master.leader).placement
        return master

    def _ceiling(self, budget: Budget) -> tuple[float, Nodes]:
        """No number of controllers keeps more than this, under this attack."""
        plain, size = self.model.without_quorum(pairs=self.model.pairs), self.adversary.size
        everywhere = np.flatnonzero(plain.arena.candidate).astype(np.int32)
        if size is None:
            worst = Adversary(plain, self.adversary.attacks, budget).recall(everywhere, budget)[0]
        else:
            problem = Interdiction.against(plain, [everywhere], size)
            worst = worst_attack(problem, budget.silent(rounds=2))
        return worst.value, worst.attack

    def fewest(self, target: float, least: int, budget: Budget) -> tuple[int, bool]:
        """Return how many controllers guarantee the target, and whether no fewer do."""
        above, (ceiling, attack) = self.model.just_below(target), self._ceiling(budget.share(0.2))
        never = f"no number of controllers guarantees {show(number(target))}"
        if ceiling <= above:
            raise Infeasible(
                f"{never}: with one on every site, an attack on "
                f"{show(self.model.describe(attack))} leaves {show(number(ceiling))}"
            )
        site_count = int(self.model.arena.candidate.sum())
        rising = self.delays is None and not isinstance(self.model.quorum, str)
        low, high, proven = least, None, True  # fewer than `low` fall short
        while low < (high or site_count + 1) and not budget.expired:
            count = low
            if rising:
                count = (low + high) // 2 if high else min(2 * low - least, site_count)
            try:
                master = self.solve(count, budget.share(0.4).silent(), above)
            except Infeasible:
                low = count + 1
                continue
            if master.guarantee > above or (above < 0 and master.proven):
                high = count
            else:
                refuted = master.bound <= above and master.space.is_whole
                low = count + 1
                proven = refuted and (proven or rising)
        if high is None and proven and low > site_count:
            best = max((each.guarantee for each in self.masters.values()), default=0)
            raise Infeasible(
                f"{never} within the quorum and the delay bounds; "
                f"the best guarantee met is {show(number(best))}"
            )
        if high is None:
            raise OutOfTime
        self.wanted = (self.masters[high].proven or self.masters[high].leader).placement
        return high, proven and low == high

    def more_for_a_quorum(self, count: int, budget: Budget) -> str:
        """Look for a number of controllers that keeps a quorum, where this one cannot."""
        further = replace(self, masters={}, method="auto")
        verdict = "the attacker can always break the quorum"
        most = min(count + 2 * len(self.adversary.attacks[0]) + 6, self.model.arena.candidate.sum())
        for more in range(count + 1, most + 1):
            try:
                master = further.solve(more, budget.plain(), 0.0)
            except (Infeasible, OutOfTime):
                break
            if master.guarantee > 0:
                return f"{verdict}; {more} controllers would keep one"
            if master.bound > 0:
                break
            count = more
        return f"{verdict}, with up to {count} controllers; harden some sites, or add links"
