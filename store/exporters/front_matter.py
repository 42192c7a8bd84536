"""The YAML that opens a data card, as the Hugging Face Hub reads it."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import yaml

# The Hub refuses a card whose licence is not one of its ids.
_HUB_LICENCE = re.compile(
    r"mit|apache-2\.0|bsd-[23]-clause|gpl-[23]\.0|cc0-1\.0|cc-by(-nc)?(-sa|-nd)?-4\.0|cc-by(-sa)?-3\.0|odc-by|odbl|pddl"
)
_SIZES = ("1K", "10K", "100K", "1M", "10M", "100M", "1B")


def front_matter(
    languages: Collection[str], licences: Collection[str | None], records: int, files: Sequence[tuple[str, str]]
) -> str:
    """`licences` are those of the sources that have records here, and `files` each a path and its split."""
    spoken = {code for each in languages for code in {"mixed": ("en", "zh"), "other": ()}.get(each, (each,))}
    above = min(len(str(records)) - 3, len(_SIZES) - 1)
    content: dict[str, Any] = {
        "language": sorted(spoken),
        "license": _licence(licences),
        "task_categories": ["text-generation"],
        "tags": ["medical", "medcurate"],
        "size_categories": [f"{_SIZES[above - 1]}<n<{_SIZES[above]}" if above > 0 else "n<1K"],
        "configs": [
            {"config_name": "default", "data_files": [{"split": split, "path": path} for path, split in files]}
        ],
    }
    return f"---\n{yaml.safe_dump(content, allow_unicode=True, sort_keys=False)}---"


def _licence(licences: Collection[str | None]) -> str | list[str]:
    if not any(licences):
        return "unknown"
    given = {re.sub(r"[\s_]+", "-", each.strip().lower()) if each else "unknown" for each in licences}
    ids = sorted({each if each == "unknown" or _HUB_LICENCE.fullmatch(each) else "other" for each in given})
    return ids[0] if len(ids) == 1 else ids
