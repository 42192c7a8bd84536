"""Writing the report."""

import base64
import hashlib
from datetime import date
from functools import cache
from os import PathLike
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup

from medcurate import __version__
from medcurate.store import Corpus, UsageError
from medcurate.store.base.files import atomic_path
from medcurate.store.ledger.testsets.evaluations import Figure
from medcurate.store.queries.overview import is_input

from .charts import Axis
from .curation import curation
from .evidence import evidence
from .redacting import Names
from .wording import Wording, money, percent

HERE = Path(__file__).parent
MOST_EXAMPLES = 20
DOCTYPE = b"<!doctype html"


def write_report(
    corpus: Corpus, path: str | PathLike[str], *, language: str = "en", title: str | None = None, examples: int = 3
) -> Path:
    """Write one self-contained HTML page about the workspace, and return its path.

    `examples` is how many records are shown for each reason. With 0 the page holds no record's text.
    """
    target = Path(path).expanduser()
    _check(corpus, target)
    page = render_report(corpus, language=language, title=title, examples=examples)
    with atomic_path(target) as draft:
        draft.write_bytes(page)
    return target


def render_report(corpus: Corpus, *, language: str = "en", title: str | None = None, examples: int = 3) -> bytes:
    if not 0 <= examples <= MOST_EXAMPLES:
        raise UsageError(f"A report shows 0 to {MOST_EXAMPLES} examples for each reason, not {examples}.")
    words = Wording(language)
    names = Names(words("page.withheld"))
    style = (HERE / "report.css").read_text(encoding="utf-8")
    page = _template().render(
        t=words,
        names=names,
        title=title or words("page.title"),
        today=date.today().isoformat(),
        version=__version__,
        is_demo=bool(corpus.setting("demo")),
        has_examples=examples > 0,
        style=Markup(style),
        style_hash=base64.b64encode(hashlib.sha256(style.encode()).digest()).decode(),
        **curation(corpus, words, names, examples),
        **evidence(corpus, words, names),
    )
    return page.encode(errors="replace")


@cache
def _template() -> Template:
    templates = Environment(
        loader=FileSystemLoader(HERE), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters |= {"n": "{:,}".format, "g": "{:g}".format, "percent": percent, "money": money}
    templates.globals |= {"Axis": Axis, "Figure": Figure}
    return templates.get_template("page.html")


def _check(corpus: Corpus, target: Path) -> None:
    """A slip of the tab key must not put a report in the place of data."""
    example = "Name an HTML file, such as report.html"
    if target.suffix.lower() in (".pdf", ".docx"):
        raise UsageError(f"The report is a web page. {example}, and print it from a browser to get a PDF.")
    try:
        if not target.exists():
            return
        if not target.is_file():
            raise UsageError(f"{target} is not a file. {example}.")
        with target.open("rb") as existing:
            is_page = target.suffix.lower() in (".html", ".htm") or existing.read(len(DOCTYPE)) in (b"", DOCTYPE)
    except OSError as error:
        raise UsageError(f"Cannot write {target}: {error.strerror}. {example}.") from error
    if not is_page or is_input(corpus, str(target.resolve())):
        raise UsageError(f"{target} holds something else, which the report would replace. {example}.")
