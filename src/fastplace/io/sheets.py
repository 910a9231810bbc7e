"""The further sheets of a network's workbook: its sites, its risk groups and its offers.

Each is the sheet that would be read if the workbook were named again for that table.
"""

import os
from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from fastplace.errors import InputError, counted, listed, option, read_option
from fastplace.io.draft import Draft
from fastplace.io.node_table import apply_node_table, node_fitness
from fastplace.io.offers import offer_fitness
from fastplace.io.risks import read_risk_table, risk_fitness, with_own_groups
from fastplace.io.tables.ends import link_header
from fastplace.io.tables.kinds import LABELS, NODES, OFFERS, RISKS, Kind
from fastplace.io.tables.rows import Fitness, Sheet
from fastplace.io.tables.table import header_index, roles_in
from fastplace.network import Network
from fastplace.options.values import words


class FurtherSheets:
    """Without `all_sheets` they are only named."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._book = draft.workbook
        self._named = draft.reading.columns.named
        self._taken = {draft.sheet_title: "the network"}  # by title: what it was taken for
        if draft.reading.all_sheets and draft.workbook is None:
            raise InputError(
                f"{draft.source} is no workbook of tables, so it has no use for "
                f"{read_option('all_sheets')}"
            )

    def _best(self, kind: Kind, fitness: Fitness) -> tuple[str, Sheet] | None:
        """The sheet that fits a kind best, if it has such a header and is not taken."""
        if self._book is None:
            return None
        sheet = self._book.best(fitness, kind.sheets)
        title = self._book.title_of(sheet)
        if title in self._taken or header_index(sheet.head, kind, self._named) is None:
            return None
        sheet.source = f'{self._book.source}, sheet "{title}"'
        return title, sheet

    def read_sites(self, names: list[Hashable], tables: Iterable[Any]) -> None:
        """`tables` are the node tables that follow, among which the workbook may be."""
        draft, fitness = self._draft, partial(node_fitness, named=self._named)
        found = self._best(NODES, fitness) or self._best(LABELS, fitness)
        if found is None or link_header(found[1].head) is not None:
            return
        has_attributes = header_index(found[1].head, NODES, self._named) is not None
        if not has_attributes and header_index(found[1].head, RISKS, self._named) is not None:
            return
        files = (each for each in tables if isinstance(each, str | os.PathLike))
        if os.path.realpath(draft.source) in map(os.path.realpath, files):
            self._taken[found[0]] = "the sites"
        elif draft.reading.all_sheets:
            self._taken[found[0]] = "the sites"
            apply_node_table(found[1], draft, names)

    def _with_risks(self, network: Network) -> Network:
        if (found := self._best(RISKS, partial(risk_fitness, network=network))) is None:
            return network
        notes = list(network.notes)
        table = read_risk_table(found[1], network, notes)
        groups = with_own_groups(network, table.members, notes)
        count = counted(len({each.group for each in table.members}), "risk group")
        self._taken[found[0]] = f"{count} ({option('risks', False)} leaves them out)"
        sheets = {"risks": os.path.abspath(self._draft.source)} if table.availabilities else {}
        return replace(network, risks=groups, notes=tuple(notes), _sheets=sheets)

    def _with_offers(self, network: Network) -> Network:
        if (found := self._best(OFFERS, partial(offer_fitness, network=network))) is None:
            return network
        title, sheet = found
        header = sheet.head[header_index(sheet.head, OFFERS, self._named) or 0]
        if "cost" not in roles_in(header, OFFERS, self._named) and OFFERS.sheets.isdisjoint(
            words(title)
        ):
            return network
        self._taken[title] = "the new links that reinforce may buy"
        return replace(network, _sheets={**network._sheets, "new_links": self._draft.source})

    def _note(self, filled: list[str]) -> str:
        draft = self._draft
        unread = listed([f'"{title}"' for title in filled if title not in self._taken], 10)
        if draft.reading.all_sheets:
            uses = "; ".join(f'"{title}" read as {use}' for title, use in self._taken.items())
            return f"{draft.source}: {uses}" + (f"; not read: {unread}" if unread else "")
        ways = f"{read_option('all_sheets', True)} reads those of sites, risks and offers"
        rest = f", but not {unread} ({ways})" if unread else ""
        other = f" ({read_option('sheet')} sets another)" if draft.reading.sheet is None else ""
        return f'{draft.source} has several sheets: "{draft.sheet_title}" read{other}{rest}'

    def completed(self, network: Network) -> Network:
        """Add the groups and the offers, and say which sheet was taken for what."""
        if self._book is None or not self._book.filled[1:]:
            return network
        if self._draft.reading.all_sheets:
            network = self._with_offers(self._with_risks(network))
        return replace(network, notes=(self._note(self._book.filled), *network.notes))
