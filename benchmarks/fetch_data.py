"""Lay out the public data that the benchmarks read: python -m benchmarks.fetch_data [PREFIX…], such as zh_qa/.

Each file comes from the repository and commit that `public_data/manifest.csv` names, and its SHA-256 is checked.
"""

import argparse
import csv
import hashlib
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from xml.etree import ElementTree

from benchmarks.helpers.common import SHARED

HERE = Path(__file__).parent / "public_data"


def _json_lines(rows: list[dict[str, str]]) -> bytes:
    return "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in rows).encode()


def medquad(checkout: Path, pattern: str) -> bytes:
    """Every pair that has an answer."""
    rows = []
    for file in sorted(checkout.glob(pattern), key=lambda file: (int(file.parent.name.partition("_")[0]), file.name)):
        root = ElementTree.parse(file).getroot()
        page = {"source": root.get("source", ""), "focus": (root.findtext("Focus") or "").strip()}
        for place, pair in enumerate(root.iter("QAPair"), 1):
            if answer := (pair.findtext("Answer") or "").strip():
                name, question = f"{file.parent.name}/{file.stem}#{place}", pair.find("Question")
                asked = {"question": (question.text or "").strip(), "answer": answer}
                rows.append({"id": name, **asked, **page, "qtype": question.get("qtype", "")})
    return _json_lines(rows)


def huatuo(checkout: Path, path: str) -> bytes:
    """The 4,900 rows whose numbers, from 1, are the set bits of `huatuo_rows.txt`."""
    from medcurate.store.readers import read_records

    wanted = int("".join((HERE / "huatuo_rows.txt").read_text().split()), 16)
    numbered = enumerate(read_records(checkout / path), 1)
    pairs = ((number, record.exchanges()[-1]) for number, record in numbered if wanted >> number & 1)
    return _json_lines([{"id": f"h{number}", "question": q, "answer": a} for number, (q, a) in pairs])


CONVERTED: dict[str, Callable[[Path, str], bytes]] = {
    "en_qa/medquad.jsonl": medquad,
    "zh_qa/huatuo26m_part.jsonl": huatuo,
}


def check_out(url: str, commit: str, paths: list[str], folder: Path) -> None:
    """Only these paths are downloaded: some of the repositories hold gigabytes."""
    for arguments in (
        ["init", "--quiet"],
        ["remote", "add", "origin", url],
        ["fetch", "--quiet", "--depth=1", "--filter=blob:none", "origin", commit],
        ["-c", "core.autocrlf=false", "checkout", "--quiet", commit, "--", *paths],
    ):
        done = subprocess.run(["git", *arguments], cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode:
            raise OSError(done.stderr.strip().rpartition("\n")[2])


def _matches(file: Path, row: dict[str, str]) -> bool:
    return file.is_file() and hashlib.sha256(file.read_bytes()).hexdigest() == row["sha256"]


def fetch(rows: list[dict[str, str]], data: Path, host: str) -> list[str]:
    """What went wrong. A file that differs is kept beside its place, as NAME.differs."""
    problems = []
    missing = sorted((row for row in rows if not _matches(data / row["file"], row)), key=_origin)
    for (repository, commit), group in groupby(missing, _origin):
        wanted = list(group)
        with tempfile.TemporaryDirectory() as scratch:
            try:
                check_out(f"{host}/{repository}", commit, [row["path"] for row in wanted], Path(scratch))
            except OSError as error:
                problems.append(f"Cannot fetch {repository} at {commit[:8]}: {error}")
                continue
            for row in wanted:
                convert = CONVERTED.get(row["file"], lambda checkout, path: (checkout / path).read_bytes())
                draft = data / f"{row['file']}.differs"
                draft.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(convert(Path(scratch), row["path"]))
                if _matches(draft, row):
                    print(draft.replace(data / row["file"]))
                else:
                    problems.append(f"{draft} is not the file that was measured. To use it anyway, drop '.differs'.")
    return problems


def _origin(row: dict[str, str]) -> tuple[str, str]:
    return row["repository"], row["commit"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prefixes", nargs="*", default=[""])
    parser.add_argument("--manifest", type=Path, default=HERE / "manifest.csv")
    parser.add_argument("--host", default="https://github.com", help="where the repositories are; a folder will do")
    options = parser.parse_args()
    with options.manifest.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith(tuple(options.prefixes))]
    problems = fetch(rows, SHARED / "data", options.host) if rows else ["No file of the manifest starts that way."]
    sys.exit("\n".join(problems) or None)


if __name__ == "__main__":
    main()
