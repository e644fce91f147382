"""The workbook's first sheet: a page of text and small tables."""

from collections.abc import Iterable, Sequence

from rotasquare.model.rules import cite
from rotasquare.model.words import counted
from rotasquare.reports.sheets import INK, RULE, TINT, Book, Cell, fit_height, write_text
from rotasquare.reports.summary import Summary
from rotasquare.reports.summary.choices import Bar
from rotasquare.reports.summary.fairness import fairness_rows

_WIDTHS = (17, 15, 15, 53)
_MOST_LISTED = 30


def add_summary(book: Book, summary: Summary) -> None:
    page = _Page(book)
    page.text([summary.headline], bold=True, font_size=15, font_color=INK, scale=1.5)
    page.text([f"{summary.size}.", *summary.findings, *summary.why_not])
    if summary.violations:
        page.section("Violations", _abridged(summary.violations, "The Warnings sheet has them all."))
    if summary.warnings:
        page.text([f"See the Warnings sheet: {counted(len(summary.warnings), 'warning')}."], bold=True)
    if choices := summary.choices:
        page.chart(choices.bars)
        page.section("Fairness")
        for row in fairness_rows(summary.fairness):
            page.labelled(row.notion, f"{row.verdict.capitalize()}. {row.witness or row.meaning + '.'}")
    if rules := summary.problem.rules:
        page.section("Rules", _abridged([cite(rule) for rule in rules], "The HTML report has them all."))
    page.section("How it was made", summary.provenance)
    for name, text in summary.settings.pairs():
        page.labelled(name, text)


def _abridged(lines: Sequence[str], where: str) -> Sequence[str]:
    rest = len(lines) - _MOST_LISTED
    return lines if rest <= 0 else [*lines[:_MOST_LISTED], f"And {rest:,} more. {where}"]


class _Page:
    """Writes downwards."""

    def __init__(self, book: Book) -> None:
        self._book, self._sheet, self._row = book, book.sheet("Summary"), 0
        for column, width in enumerate(_WIDTHS):
            self._sheet.set_column(column, column, width)
        self._sheet.fit_to_pages(1, 0)
        self._sheet.freeze_panes(1, 0)

    def text(self, lines: Iterable[str], *, column: int = 0, scale: float = 1, **style: object) -> None:
        """Each line spans the page."""
        look = self._book.format({"text_wrap": True, "valign": "top"}, **style)
        for line in lines:
            self._sheet.merge_range(self._row, column, self._row, len(_WIDTHS) - 1, "", look)
            write_text(self._sheet, self._row, column, line, look)
            fit_height(self._sheet, self._row, [line], [sum(_WIDTHS[column:])], scale)
            self._row += 1

    def section(self, title: str, lines: Iterable[str] = ()) -> None:
        self._row += 1
        self.text([title], bold=True, font_color=INK, bg_color=TINT)
        self.text(lines)

    def labelled(self, label: str, text: str) -> None:
        write_text(self._sheet, self._row, 0, label, self._book.format({"valign": "top"}))
        self.text([text], column=1)

    def chart(self, bars: Sequence[Bar]) -> None:
        self._row += 1
        self._cells(["Choice", "Placements", "People", ""], bold=True, font_color=INK, bg_color=TINT)
        ink = self._book.format({"font_color": INK}, indent=1)
        for bar in bars:
            write_text(self._sheet, self._row, 3, bar.drawn("█"), ink)
            self._cells([bar.label, bar.placements, bar.people], bottom=1, bottom_color=RULE)

    def _cells(self, cells: Sequence[Cell], **style: object) -> None:
        for column, cell in enumerate(cells):
            look = self._book.format(style, align="right" if column else "left", num_format="#,##0")
            self._sheet.write(self._row, column, cell, look)  # our own words and numbers
        self._row += 1
