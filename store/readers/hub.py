"""Hugging Face data sets, named as hf:NAME[:CONFIG][@SPLIT]."""

import re
from pathlib import Path
from typing import Any

from medcurate.store.base.errors import MedcurateError, UsageError, did_you_mean

from .folders import InputFile, files_in

# Our readers take these files as they are; `datasets` would turn "None" into a missing value and "007" into 7.
_OWN_FORMATS = re.compile(r".*\.(csv|tsv|json|jsonl|parquet|arrow)(\.gz)?", re.I)


def hub_files(spec: str) -> list[InputFile]:
    parts = re.fullmatch(r"(.+?)(?::([\w.-]+))?(?:@([\w.-]+))?", spec)
    if not parts:
        raise UsageError("Name a data set as hf:OWNER/NAME, hf:OWNER/NAME:CONFIG or hf:OWNER/NAME@SPLIT.")
    name, config, split = parts.groups()
    local = Path(name).expanduser()
    label = "hf:" + (local.resolve().name if local.is_dir() else name) + (f":{config}" if config else "")
    if (local / "state.json").is_file() or (local / "dataset_dict.json").is_file():
        folder = local / split if split else local
        if not folder.is_dir():
            raise UsageError(f"The data set has no split '{split}'.")
        return files_in(folder)
    if name.startswith((".", "/", "~")) and not local.is_dir():
        raise UsageError(f"There is no folder '{name}'.")
    try:
        splits = _download(str(local) if local.is_dir() else name, config, split)
    except MedcurateError:
        raise
    except Exception as error:  # The Hub's client, fsspec and each builder have errors of their own.
        raise MedcurateError(
            f"Cannot load hf:{spec}: {str(error).strip()[:600]}\nCheck the name and the network. A private or gated "
            "data set needs HF_TOKEN, and one with several configurations is named as hf:OWNER/NAME:CONFIG."
        ) from error
    return [
        InputFile(Path(path), f"{label}/{each}/{file_name}", label)
        for each, files in splits.items()
        for file_name, path in files
    ]


def _download(name: str, config: str | None, split: str | None) -> dict[str, list[tuple[str, str]]]:
    """Each split's files, as (name, path on this machine)."""
    import datasets

    builder = datasets.load_dataset_builder(name, config)
    listed = _only(builder.config.data_files, split) if builder.config.data_files else {}
    if listed and all(_OWN_FORMATS.fullmatch(url) for urls in listed.values() for url in urls):
        downloads = datasets.DownloadManager(dataset_name=name)
        return {
            each: [(url.rpartition("/")[2], str(downloads.download(str(url)))) for url in urls]
            for each, urls in listed.items()
        }
    builder.download_and_prepare()
    return {
        each: [(f"{place}.arrow", part["filename"]) for place, part in enumerate(data.cache_files, 1)]
        for each, data in _only(builder.as_dataset(), split).items()
    }


def _only(splits: Any, split: str | None) -> dict[str, Any]:
    by_name = {str(name): value for name, value in splits.items()}
    if split and split not in by_name:
        raise UsageError(f"The data set has no split '{split}'. {did_you_mean(split, by_name)}")
    return {split: by_name[split]} if split else by_name
