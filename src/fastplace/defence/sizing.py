"""Placements for several numbers of controllers, each of which starts from what is known."""

import copy

import numpy as np

from fastplace.arrays import Nodes, number
from fastplace.attacks.adversary import Adversary, adversary_of
from fastplace.attacks.interdiction import Interdiction
from fastplace.attacks.worst import worst_attack
from fastplace.defence import search
from fastplace.defence.master import Master
from fastplace.delays.large import LargeDelays
from fastplace.delays.matrix import Delays
from fastplace.errors import Infeasible
from fastplace.failures.model import FailureModel
from fastplace.placements import placements_of
from fastplace.report.wording import show
from fastplace.search.budget import Budget, OutOfTime


class Sizing:
    unsettled = False  # whether some number got neither a placement nor a proof

    def __init__(
        self,
        model: FailureModel,
        adversary: Adversary,
        delays: Delays | LargeDelays | None,
        wanted: Nodes,
        method: str,
    ) -> None:
        """In `model`, a majority is not yet settled."""
        self._model, self._adversary, self._delays = model, adversary, delays
        self._wanted = wanted
        self._method = method
        self._latest: Master | None = None
        self.masters: dict[int, Master] = {}
        self.pools: dict[int, list[Nodes]] = {}  # the attacks that an ILP generated
        self.site_count = int(model.arena.candidate.sum())

    def _master(self, count: int, budget: Budget) -> tuple[Master, Nodes]:
        failures, latest = self._model.sized(count), self._latest
        if failures.quorum != self._adversary.failures.quorum:
            before = self._adversary
            self._adversary = adversary_of(failures, before.size, before.attacks, budget)
            latest = None
        anywhere = placements_of(failures.network, count)
        space, first = search.opening(anywhere, failures, self._delays, self._wanted, budget)
        master = Master(space, self._adversary, budget, twins=self._delays is None)
        if latest is not None:
            master.cuts.inherit(latest.cuts)
        for other in self.masters.values() if self._delays is None else ():
            if other.space.size >= count and other.failures.quorum == failures.quorum:
                master.bound = min(master.bound, other.bound)
        return master, first

    def solve(self, count: int, budget: Budget, above: float | None = None) -> Master:
        """Find the best placement, or only whether one is worth more than `above`."""
        master, first = self._master(count, budget)
        if self._method == "ilp":
            from fastplace.defence import ilp

            known = master.adversary.attacks[bool(master.adversary.size) :]
            self.pools[count] = ilp.run(master, known, first, budget)
        else:
            search.run(
                master,
                self._method,
                first,
                budget,
                lambda: above is not None and not master.guarantee <= above < master.bound,
            )
        self.masters[count] = self._latest = master
        self._wanted = (master.proven or master.leader).placement
        return master

    def _ceiling(self, budget: Budget) -> tuple[float, Nodes]:
        """No number of controllers keeps more than this, under this attack."""
        plain, size = self._model.without_quorum(pairs=self._model.pairs), self._adversary.size
        everywhere = np.flatnonzero(plain.arena.candidate).astype(np.int32)
        if size is None:
            worst = Adversary(plain, self._adversary.attacks, budget).recall(everywhere, budget)[0]
        else:
            worst = worst_attack(
                Interdiction.against(plain, [everywhere], size), budget.aside(rounds=2)
            )
        return worst.value, worst.attack

    def fewest(self, target: float, least: int, budget: Budget) -> tuple[int, bool]:
        """Return how many controllers guarantee the target, and whether no fewer do."""
        above, (ceiling, attack) = self._model.just_below(target), self._ceiling(budget.share(0.2))
        never = f"no number of controllers guarantees {show(number(target))}"
        if ceiling <= above:
            raise Infeasible(
                f"{never}: with one on every site, an attack on "
                f"{show(self._model.describe(attack))} leaves {show(number(ceiling))}"
            )
        rising = self._delays is None and not isinstance(self._model.quorum, str)
        low, high, proven = least, None, True  # fewer than `low` fall short
        while low < (high or self.site_count + 1) and not budget.expired:
            count = (
                low
                if not rising
                else (low + high) // 2
                if high
                else min(2 * low - least, self.site_count)
            )
            try:
                master = self.solve(count, budget.share(0.4).aside(), above)
            except Infeasible:
                low = count + 1
                continue
            if master.guarantee > above or (above < 0 and master.proven):
                high = count
            else:
                refuted = master.bound <= above and master.space.is_whole
                low = count + 1
                proven = refuted and (proven or rising)
        if high is None and proven and low > self.site_count:
            best = max((each.guarantee for each in self.masters.values()), default=0)
            raise Infeasible(
                f"{never} within the quorum and the delay bounds; "
                f"the best guarantee met is {show(number(best))}"
            )
        if high is None:
            raise OutOfTime
        self._wanted = (self.masters[high].proven or self.masters[high].leader).placement
        return high, proven and low == high

    def more_for_a_quorum(self, count: int, budget: Budget) -> str:
        """Look for a number of controllers that keeps a quorum, where this one cannot."""
        further, verdict = copy.copy(self), "the attacker can always break the quorum"
        further.masters, further._method = {}, "auto"
        most = min(count + 2 * len(self._adversary.attacks[0]) + 6, self.site_count)
        for more in range(count + 1, most + 1):
            try:
                master = further.solve(more, budget, 0.0)
            except (Infeasible, OutOfTime):
                break
            if master.guarantee > 0:
                return f"{verdict}; {more} controllers would keep one"
            if master.bound > 0:
                break
            count = more
        return f"{verdict}, with up to {count} controllers; harden some sites, or add links"
