"""SQL that a user or a recipe wrote: it may read, and do nothing else."""

import re
from functools import cache
from itertools import pairwise

import duckdb

from medcurate.store.base.errors import UsageError

READ_ONLY = "SQL is read-only here: give one SELECT, for example 'SELECT * FROM decisions LIMIT 10'."
# DuckDB takes these inside a SELECT too, as in WITH gone AS (DELETE …).
_WRITING = {"insert", "update", "delete", "merge", "truncate", "copy", "create", "drop", "alter", "attach", "call"}
_OPENINGS = {"select", "from", "with", "pivot", "pivot_wider", "("}
# Other table functions write logs and profiles to a file, or run SQL that this check cannot see.
_READING = re.compile(
    r"(read|parquet|duckdb|pragma|histogram)(_\w+)?|range|generate_series|unnest|repeat|glob|json_each|json_tree"
    r"|sniff_csv|summary|query_table|pg_timezone_names"
)


def words_of(sql: str) -> list[str]:
    """The tokens in lower case, without comments. A quoted name loses its quotes, and a string is just a quote."""
    check_text(sql)
    raw, tokens = sql.encode(), duckdb.tokenize(sql)
    words = []
    for (start, kind), (end, _) in pairwise([*tokens, (len(raw), None)]):
        word = raw[start:end].decode(errors="replace").strip().lower()
        if kind == duckdb.token_type.string_const:
            words.append("'")
        elif kind != duckdb.token_type.comment:
            words.append(word.strip('"'))
    return words


def check_text(*values: object) -> None:
    """Bytes that are not UTF-8 reach Python as lone surrogates, which DuckDB cannot take."""
    for value in values:
        if isinstance(value, str) and re.search("[\ud800-\udfff]", value):
            shown = value.encode(errors="backslashreplace").decode()
            raise UsageError(f"'{shown}' is not UTF-8 text. Rename it, or set your terminal to UTF-8.")


def check_query(query: str) -> None:
    words = words_of(query)
    try:
        kinds = [statement.type.name for statement in duckdb.extract_statements(query)]
    except duckdb.Error as error:
        raise bad_query(error) from error
    # A PIVOT counts as several statements, since it first looks up its columns.
    is_pivot = kinds == ["MULTI"] and words[0] in _OPENINGS
    if kinds != ["SELECT"] and not is_pivot:
        raise UsageError(READ_ONLY)
    _check_words(words)


def check_expression(condition: str) -> None:
    """One whole expression, so that it cannot close the brackets that it is put in."""
    words = words_of(condition)
    try:
        duckdb.SQLExpression(condition)
    except duckdb.Error as error:
        problem = str(error).partition("\n")[0]
        raise UsageError(f"{condition!r} is not one SQL condition, such as \"lang = 'zh'\". {problem}") from error
    if ";" in words:
        raise UsageError(f"{condition!r} is not one SQL condition. Leave out the semicolon.")
    _check_words(["(", *words])


def _check_words(words: list[str]) -> None:
    for before, word, after in zip(words, words[1:], [*words[2:], ""], strict=False):
        if word in _WRITING and before in ("(", ")") and after not in ("", ",", ")", "="):
            raise UsageError(READ_ONLY)
        is_escaped = word.startswith('u&"') or (before, word) == ("u", "&")
        if is_escaped or (after == "(" and not _READING.fullmatch(word) and word in _table_functions()):
            raise UsageError(f"SQL is read-only here, and '{word}' can do more than read. Leave it out.")


@cache
def _table_functions() -> frozenset[str]:
    query = "SELECT function_name FROM duckdb_functions() WHERE function_type IN ('table', 'table_macro')"
    with duckdb.connect() as scratch:
        return frozenset(name for (name,) in scratch.execute(query).fetchall())


def bad_query(error: duckdb.Error) -> UsageError:
    return UsageError(f"The query failed: {error}\n'medcurate sql --help' names the views.")
