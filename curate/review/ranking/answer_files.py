"""Reading the models' answers that are to be ranked."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import Any

from medcurate.store import UsageError
from medcurate.store.base.errors import did_you_mean
from medcurate.store.readers import read_rows

QUESTION_COLUMNS = ("question", "prompt", "instruction", "问题")
ANSWER_COLUMNS = ("prediction", "answer", "response", "output", "回答")
MODEL_COLUMNS = ("model", "generator", "模型")
NO_MODEL = re.compile(
    r"(?i)(?:.*[_ ])?(?:id|no|index|reference|gold|truth|source|url|category|topic|type|tag|label|subject|specialty"
    r"|department|difficulty|lang|language|split|date|score|rating|note|comment|remark)s?|[编序]号|科室|类别|分类|来源|备注|参考答案"
)
SHORTEST_SHARE = 0.1
"""A column whose texts are so much shorter than the longest column's holds labels, not answers."""


def read_answers(
    paths: Sequence[Path], models: Collection[str] = (), say: Callable[[str], None] = lambda notice: None
) -> dict[str, dict[str, str]]:
    """Answers by question, then model. A file has a row for each answer, or a column for each model.

    Without a `model` column, a file of answers is taken to be one model's, named after the file. With `models`, only
    those are read. Otherwise `say` is told of the columns that do not look like answers, which are left out.
    """
    answers, stems = defaultdict[str, dict[str, str]](dict), [path.stem for path in paths]
    for path in paths:
        own_name = path.stem if stems.count(path.stem) == 1 else f"{path.resolve().parent.name}/{path.stem}"
        rows, others = [{str(name): value for name, value in cells.items()} for cells in read_rows(path)], set[str]()
        for number, row in enumerate(rows, 1):
            asked, answer, model = (_column(row, names) for names in (QUESTION_COLUMNS, ANSWER_COLUMNS, MODEL_COLUMNS))
            if asked is None or not row[asked]:
                raise UsageError(f"{path}, row {number}: there is no question. Put it in a column named 'question'.")
            if answer and answer not in models and (model or not set(models) & set(row)):
                found = {str(row[model]) if model else own_name: row[answer] or ""}
            elif isinstance(row.get("answers"), dict):
                found = row["answers"]
            else:
                if number == 1 and not models and (others := _no_answers(rows, asked)):
                    say(
                        f"{path.name}: not ranked, as they do not look like answers: "
                        f"{', '.join(sorted(others))}. --model names the columns to rank."
                    )
                found = {name: text for name, text in row.items() if name != asked and name not in others}
            answers[str(row[asked])] |= {name: str(text) for name, text in found.items() if text is not None}
    known = {model for each in answers.values() for model in each}
    for model in set(models) - known:
        raise UsageError(f"These files have no answers by '{model}'. {did_you_mean(model, sorted(known))}")
    return {
        asked: {m: text for m, text in each.items() if not models or m in models} for asked, each in answers.items()
    }


def _column(row: dict[str, Any], names: Iterable[str]) -> str | None:
    return next((column for name in names for column in row if column.lower() == name), None)


def _no_answers(rows: list[dict[str, Any]], asked: str) -> set[str]:
    names = {name for row in rows for name in row} - {asked}
    columns = {name: [str(row[name]) for row in rows if row.get(name) not in (None, "")] or [""] for name in names}
    lengths = {name: median(map(len, texts)) for name, texts in columns.items() if not NO_MODEL.fullmatch(name)}
    longest = max(lengths.values(), default=0)

    def holds_labels(name: str) -> bool:
        texts = columns[name]
        repeats = len(set(texts)) <= len(texts) / 2 and lengths[name] < longest / 2
        no_sentence = not any(re.search(r"[.!?。！？]$", text) for text in texts)
        return not re.search(r"[^\W\d_]", "".join(texts)) or (
            no_sentence and (repeats or lengths[name] < SHORTEST_SHARE * longest)
        )

    return {name for name in names if name not in lengths or holds_labels(name)}
