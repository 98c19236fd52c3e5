"""The ledger and errata pages, made from the entries and claims of this build."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.docutils import SphinxDirective

from bookbuild.gate import claims_by_page
from bookbuild.ledger import VERDICTS, Entry, badge, entries, item_names
from relcore.book._sources import SOURCES

_KINDS = ("paper", "symbolic", "numeric", "simulation", "baseline")


class Placeholder(nodes.General, nodes.Element):
    pass


class LedgerView(SphinxDirective):
    """``counts``, ``claims``, ``items SOURCE`` or ``errata SOURCE``, filled in once all pages have run."""

    required_arguments = 1
    optional_arguments = 1

    def run(self) -> list[nodes.Node]:
        view, *source = self.arguments
        if (view, len(source)) not in {("counts", 0), ("claims", 0), ("items", 1), ("errata", 1)}:
            raise self.error(str(self.__doc__))
        # Sphinx loads MathJax only on pages that hold mathematics when they are read.
        return [Placeholder("", nodes.math("", "x"), view=view, source_key="".join(source))]


class FillViews(SphinxPostTransform):
    # Before references, citations and notebook outputs inside the copied text are resolved.
    default_priority = 1

    def run(self, **kwargs: Any) -> None:
        for place in list(self.document.findall(Placeholder)):
            own = [entry for entry in entries(self.env) if entry.source == place["source_key"]]
            views = {
                "counts": self._counts,
                "claims": self._claims,
                "items": self._items,
                "errata": self._errata,
            }
            place.replace_self(list(views[place["view"]](own)))

    def _counts(self, _: list[Entry]) -> Iterator[nodes.Node]:
        rows, totals = [], [0] * (len(VERDICTS) + 3)
        for key, source in SOURCES.items():
            items = [(item, e.verdict) for e in entries(self.env) if e.source == key for item in e.items]
            kinds = Counter(item.split("-")[0] if item in source.numbered_items else "" for item, _ in items)
            verdicts = Counter(verdict for _, verdict in items)
            counts = [kinds["eq"], kinds["fig"], kinds[""], *(verdicts[verdict] for verdict in VERDICTS)]
            totals = [total + count for total, count in zip(totals, counts, strict=True)]
            rows.append([source.label, *counts])
        names = ["Entries", "Equations", "Figures", "Unnumbered", *map(badge, VERDICTS)]
        header, *body = zip(
            names, *rows, [nodes.strong("", str(cell)) for cell in ("All", *totals)], strict=True
        )
        yield _table(header, body)

    def _claims(self, _: list[Entry]) -> Iterator[nodes.Node]:
        counts = Counter(claim.kind for claims in claims_by_page(self.env).values() for claim in claims)
        yield _table([*_KINDS, "all"], [[*(counts[kind] for kind in _KINDS), counts.total()]])

    def _items(self, own: list[Entry]) -> Iterator[nodes.Node]:
        kinds = {claim.name: claim.kind for claims in claims_by_page(self.env).values() for claim in claims}
        rows = []
        for entry, item in sorted(((e, item) for e in own for item in e.items), key=_place_in_source):
            evidence = ", ".join(
                kind for kind in _KINDS if kind in {kinds.get(name) for name in entry.claims}
            )
            link = self._link(entry, item, item_names((item,)))
            rows.append([link, self._copy(entry.title), badge(entry.verdict), evidence or "–"])
        if rows:
            yield _table(["Item", "What it is", "Verdict", "Evidence"], rows, widths=[16, 46, 18, 20])

    def _errata(self, own: list[Entry]) -> Iterator[nodes.Node]:
        for entry in own:
            if entry.verdict == "corrected":
                number = item_names(entry.items).removeprefix("Unnumbered")
                title = nodes.strong("", f"{number} " if number else "", self._copy(entry.title))
                link = nodes.paragraph("", "", self._link(entry, entry.items[0], "See the evidence"))
                parts = nodes.paragraph("", "", title), self._copy(entry.body), link
                yield nodes.container("", *parts, classes=["ledger", "ledger-corrected"])

    def _copy(self, node: nodes.Element) -> nodes.Element:
        copy = node.deepcopy()
        for part in copy.findall(nodes.Element):
            part["ids"], part["names"] = [], []
            if isinstance(part, addnodes.pending_xref):
                part["refdoc"] = self.env.docname
        return copy

    def _link(self, entry: Entry, item: str, text: str) -> nodes.Element:
        target = {"reftarget": f"{entry.source}-{item}", "refdoc": self.env.docname}
        where = {"refdomain": "std", "reftype": "ref", "refexplicit": True, "refwarn": True}
        return addnodes.pending_xref("", nodes.inline("", text), **target, **where)


def _place_in_source(pair: tuple[Entry, str]) -> int:
    numbered = SOURCES[pair[0].source].numbered_items
    return numbered.index(pair[1]) if pair[1] in numbered else len(numbered)


def _table(header: Sequence[Any], rows: Sequence[Sequence[Any]], widths: Sequence[int] = ()) -> nodes.table:
    def row(cells: Sequence[Any]) -> nodes.row:
        parts = (cell if isinstance(cell, nodes.Node) else nodes.Text(str(cell)) for cell in cells)
        return nodes.row("", *(nodes.entry("", nodes.paragraph("", "", part)) for part in parts))

    columns = [nodes.colspec(colwidth=width) for width in widths or [1] * len(header)]
    group = nodes.tgroup(
        "", *columns, nodes.thead("", row(header)), nodes.tbody("", *map(row, rows)), cols=len(header)
    )
    return nodes.table("", group, classes=["colwidths-given" if widths else "colwidths-auto", "ledger-table"])


def setup(app: Sphinx) -> None:
    app.add_directive("ledger-view", LedgerView)
    app.add_post_transform(FillViews)
