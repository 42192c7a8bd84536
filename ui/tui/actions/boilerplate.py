"""What `boilerplate` strips, as a list in which a line is spared or added."""

from collections import defaultdict

from rich.text import Text

from medcurate.curate.passes.boilerplate import Boilerplate
from medcurate.curate.pipeline.recipe import Recipe
from medcurate.ui.tui.draft import options_in, with_pass
from medcurate.ui.tui.forms.checklist import Checklist, ChecklistItem
from medcurate.ui.tui.forms.fields import Field
from medcurate.ui.tui.shell import Shell
from medcurate.ui.tui.theme import FAINT, plain
from medcurate.ui.tui.widgets.record_text import Wrapped
from medcurate.ui.workflows.inspecting.boilerplate import RecurringLine, recurring_lines

LINES_OF_A_SOURCE = 150
NOTE = "These lines recur. A ticked one is stripped, or with 'ad' marks its records as advertising."
ANOTHER = Field("line", "A line to strip, whether it recurs or not. … stands for a slot.")
BEFORE = ("privacy", "keyword", "values", "dedup", "deita", "judge", "cross_filter")


async def choose_lines(app: Shell, recipe: Recipe) -> tuple[Recipe, int] | None:
    """The recipe with the lines that were spared and added, and the pass's place, unless nothing has changed."""
    options = options_in(recipe, Boilerplate.name)
    given = Boilerplate.parse(options, Boilerplate.name)
    # What the pass would do of itself, so that a tick can be told from its own choice.
    unaided = given.model_copy(update={"spare": [], "add": []})
    found = await app.perform(
        "Finding the lines that recur",
        lambda _: list(recurring_lines(app.workspace.corpus, LINES_OF_A_SOURCE, kept_too=True, settings=unaided)),
    )
    places = defaultdict[str, list[RecurringLine]](list)
    for each in sorted(found, key=lambda each: (each.action == "keep", -each.records)):
        places[each.line].append(each)
    items = [
        ChecklistItem(line, "yours", line) for line in dict.fromkeys([*given.add, *given.spare]) if line not in places
    ]
    items += [_item(line, each) for line, each in places.items()]
    its_own = {each.line for each in found if each.action != "keep"}
    before = (its_own | set(given.add)) - set(given.spare)
    ticked = await app.push_screen_wait(
        Checklist("Boilerplate", NOTE if items else "No line recurs.", items, before, ANOTHER)
    )
    if ticked is None or (set(ticked) == before and any(each.name == given.name for each in recipe.passes)):
        return None
    spare = [item.value for item in items if item.value not in ticked and item.value in {*its_own, *given.spare}]
    lists = {"spare": spare, "add": [line for line in ticked if line not in its_own]}
    options = {name: value for name, value in (options | lists).items() if value != []}
    return with_pass(recipe, Boilerplate.parse(options, Boilerplate.name), BEFORE)


def _item(line: str, places: list[RecurringLine]) -> ChecklistItem:
    mark = "ad" if any(each.action == "advertising" for each in places) else ""
    where = "; ".join(f"{each.file}: {each.records:,} of {each.sampled:,} questions" for each in places)
    more = Wrapped(Text.assemble(plain(where, FAINT), "\n", plain(line)))
    return ChecklistItem(line, f"{sum(each.records for each in places):>5,} {mark}", more)
