"""Finds a column for each item that holds ticks, or words such as High and Low."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from rotasquare.model.names import fold
from rotasquare.model.words import quoted
from rotasquare.reading.cells import is_yes_or_no
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.guess.layout import Evidence, Layout, is_listed, listed_share, which_layout
from rotasquare.reading.guess.matrix import Grid, grid_roles, split_header
from rotasquare.reading.guess.repeats import repeat_in_rows
from rotasquare.reading.guess.scales import is_on_a_scale, scale_of
from rotasquare.reading.guess.values import holds_words
from rotasquare.reading.parse.amounts import is_veto
from rotasquare.reading.table import Table
from rotasquare.reading.vocabulary import CHOICE, COMMENT, ITEM, SCORE, Words
from rotasquare.reading.wording import POINTS

_MOST_WORDS = 9  # on a scale
_ASKING = CHOICE | SCORE | ITEM
_OTHER = COMMENT | Words("other please_specify sonstige* andere* autre* otro* altro")


def find(table: Table, columns: Sequence[Column], context: Context) -> Layout | None:
    groups: dict[str, dict[Column, str]] = defaultdict(dict)
    for column in columns:
        question, label = split_header(column.header, table) or ("", column.header)
        is_question = (
            column.is_bookkeeping if question else column.is_aside or column.is_against or label.endswith("?")
        )
        if is_listed(label, context) or (
            label and not is_question and not _OTHER.make_up(label.partition("(")[0])
        ):
            groups[question][column] = label
    found = [each for question, labels in groups.items() if (each := _grid(question, labels, context))]
    if not found:
        return None
    merits = [(is_listed(g.labels[0], context), _ASKING.within(g.question), len(g.columns)) for _, g in found]
    role, best = found[merits.index(max(merits))]
    grids = [g for kind, g in found if kind == role and (g is best or _go_together(g, best, context))]
    evidence = Evidence.WORDS if max(merits)[0] else Evidence.POSSIBLE
    is_plain = role == "tick" or best.question or evidence == Evidence.WORDS or context.options.layout
    doubt = None
    if not (is_plain or repeat_in_rows(best.columns) or holds_words(best.columns[0], context)):
        texts = {fold(text): text for column in best.columns for text in column.answers}
        either = f"{quoted(texts.values())} could be items, or what people think of the items in the headers."
        more = "; with " + POINTS + " for what each word is worth"
        doubt = which_layout(either, "choices", "choices-by-round", "matrix", more=more)
    return Layout(grid_roles(grids, role, context), evidence, doubt=doubt)


def _go_together(grid: Grid, best: Grid, context: Context) -> bool:
    """As the grids for two rounds or two categories do."""
    are_asked = _ASKING.within(grid.question) and _ASKING.within(best.question)
    return are_asked or is_listed(grid.labels[0], context) or len(set(grid.labels) & set(best.labels)) > 1


def _grid(question: str, labels: dict[Column, str], context: Context) -> tuple[str, Grid] | None:
    """The role, and the columns of one question that hold the same few words or that nobody filled in."""
    labels = {column: label for column, label in labels.items() if is_listed(label, context)} or labels
    few = [c for c in labels if 0 < len(c.folded) <= _MOST_WORDS and not c.holds_numbers]
    homes = Counter(text for column in few for text in column.folded)
    shared = [c for c in few if c.share(lambda text: homes[fold(text)] > 1) > 0.6]
    shared = [column for column in shared if not listed_share([column], context)]
    given = set(map(fold, context.mapping.words))
    scaled = [column for column in few if holds_words(column, context)]
    answers = (text for column in scaled for text in column.answers if not is_veto(text, context))
    if len(scaled) > 1 and (given or scale_of(answers)):
        shared += [
            column for column in scaled if column not in shared and (not shared or shared[0] in scaled)
        ]
    texts = {text for column in shared for text in column.folded}
    steps = {text for text in texts if not is_yes_or_no(text) and (homes[text] > 1 or is_on_a_scale(text))}
    ticked = [c for c in few if c.share(is_yes_or_no) > 0.5 or _holds_its_label(c, labels[c])]
    if len(texts) == 1:  # any one mark will do
        ticked, steps = ticked + [column for column in shared if "" in column.cells], set()
    # Beside columns of crosses, one of Yes and No is a question of its own.
    crossed = [column for column in ticked if column.folded.isdisjoint(("yes", "no"))]
    ticked = crossed if len(crossed) > len(ticked) / 2 else ticked
    is_worded = texts & given or any(c.folded & steps for c in ticked) or len(shared) > len(ticked) + 1
    role, held = ("value", shared) if is_worded or len(ticked) < 2 else ("tick", ticked)
    kept = [column for column in labels if column in held or not column.filled]
    is_too_few = (
        role == "tick" and len(kept) < min(3, len(labels)) and not (question or context.options.layout)
    )
    if len(held) < 2 or is_too_few:  # such as two questions on consent
        return None
    return role, Grid(question, kept, [labels[column] for column in kept])


def _holds_its_label(column: Column, label: str) -> bool:
    return column.share(lambda text: fold(text) == fold(label)) > 0.5
