"""Signs that a record is junk. Each rule gives a `record`, `reason` and `details` for those it would drop.

A reason never quotes the text, which may still hold identifiers.
"""

import re
from collections.abc import Collection

import polars as pl

from medcurate.curate.rules.turns import IS_ANSWER, IS_QUESTION, TEXT, any_of, having, rule_file, words
from medcurate.store.columns import text_of
from medcurate.store.text.chinese import HAN_RANGE, for_both_scripts, rare_han

from .repair import GBK_AS_LATIN, UTF8_AS_LATIN

PART = pl.col("role").replace_strict(
    {"user": "the question", "text": "the text", "option": "an option", "explanation": "the explanation"},
    default="the answer",
)
LOST = r"[\x{fffd}\p{Co}]|锟斤拷|烫烫烫|屯屯屯|ï¿½"
MASHED = "(?:[b-df-hj-np-tv-xz]{5}|asdf|sdfg|qwer|uiop|zxcv|hjkl)"
LAYOUT = (
    r"(?s:```.*?```)|https?://\S+|(?m:^[\s|:+=_*#>-]+$|^\s*(?:#{1,6}|[-*>•])\s)|\$[^$\n]*\\[a-z][^$\n]*\$"
    r"|[|\x{2500}-\x{257f}]|[._=-]{4,}|\*\*|[(（][-+±]+[)）]|[-+<>≤≥=±~(（]*\d[\d.,:/^*×%+~)）-]*"
    # Lab flags, ticked boxes, arrows between steps, and the quotes and brackets of structured data
    r"|[↑↓]{1,3}|[\p{L}\s][:：]? ?[-+±]{1,4}(?:[,;，；、\s]|$)|[□☐☑☒✓✔√]\s?\p{L}|\p{L} ?(?:→|->) ?\p{L}|[℃°]"
    r"""|[\[{(]*\\?["'][\p{L}\p{N}][^"'\n]{0,40}["'][\]})]*[,:]?"""
)
SYMBOL = r"[^\p{L}\p{N}\p{M}\s]"
ODD_SYMBOL = r"""[^\p{L}\p{N}\p{M}\s.,;:'"()/%?!\-，。、；：“”‘’（）？！]"""
FEWEST_SYMBOLS = 8
IS_LAB_GRADE = TEXT.str.contains(r"^\s*(?:[(（]?(?:\+{1,4}|±)[)）]?|[(（]-[)）])\s*$")
LONGEST_FILLER_BYTES = 80
TOKEN = re.compile(rf"[{HAN_RANGE}]|[^\W{HAN_RANGE}]+")
PHRASE_TOKENS, SHORTEST_LOOP, SHORTEST_LOOP_IN_DIALOGUE = 10, 6, 20
ENGLISH = r"\b(?:the|and|of|to|is|are|in|for|with|you|what|that|it|or|be)\b"
# Function words of Spanish, Portuguese, French, Italian, German, Dutch and Indonesian that English does not use.
NOT_ENGLISH = (
    r"\b(?:el|la|los|las|del|de|que|una|por|para|con|es|se|em|uma|com|le|les|des|du|est|une|pour|dans|vous|avec|il|di"
    r"|che|della|sono|der|die|das|und|ist|nicht|ein|eine|mit|bei|sie|ich|het|een|van|niet|yang|dan|untuk|tidak)\b"
)


def _found(turns: pl.DataFrame, reason: pl.Expr) -> pl.DataFrame:
    part = PART if "role" in turns.columns else pl.lit("the text")
    return turns.with_columns(reason=reason, details=pl.format('{{"part": "{}"}}', part)).select(
        "record", "reason", "details"
    )


def _percent(share: str) -> pl.Expr:
    return (100 * pl.col(share)).round().cast(pl.Int32)


def _characters_in(pattern: str, text: pl.Expr = TEXT) -> pl.Expr:
    return text.str.len_chars() - text.str.replace_all(pattern, "").str.len_chars()


def empty(turns: pl.DataFrame) -> pl.DataFrame:
    needed = ~pl.col("role").is_in(["option", "explanation"])
    return _found(turns.filter(needed, ~TEXT.str.contains(r"\S")), PART + " is empty")


def garbled(turns: pl.DataFrame) -> pl.DataFrame:
    misread = f"{GBK_AS_LATIN}|{UTF8_AS_LATIN}"
    suspects = having(turns, TEXT.str.contains(rf"{LOST}|{misread}|\?{{4}}|(?s:{MASHED}.*{MASHED}.*{MASHED})"))
    length = TEXT.str.len_chars()
    lost = TEXT.str.count_matches(LOST)
    prose = TEXT.str.replace_all(r"https?://\S+|www\.\S+|\b[acgtu]{5,}\b", "")  # Links and DNA are no words.
    mashed = _characters_in(f"[a-z]*{MASHED}[a-z]*", prose)
    reason = (
        pl.when(TEXT.str.contains(r"\d ?\x{fffd}+ ?(?:\d|(?:g|m|mol|[lL])\b)"))
        .then(PART + " has lost a character in a number or its unit")
        .when(((lost >= 2) & (lost > 0.01 * length)) | TEXT.str.contains(r"锟斤拷|烫烫烫烫|\x{fffd}{4}"))
        .then(PART + " has characters that were lost in a wrong encoding")
        .when(_characters_in(misread) > 0.15 * length)
        .then(PART + " was read in a wrong encoding and cannot be restored")
        .when((_characters_in(r"\?{2,}") > 0.5 * length) & (length >= 10))
        .then(PART + " is mostly question marks")
        .when((mashed > 0.4 * length) & (mashed >= 12) & (prose.str.count_matches(MASHED) >= 3))
        .then(PART + " is mostly random letters")
    )
    rare = TEXT.str.count_matches(rare_han())
    nonsense = having(turns, TEXT.str.contains(rare_han() + "{2}")).filter(rare >= 4, rare > 0.2 * length)
    return pl.concat(
        [_found(suspects, reason).drop_nulls(), _found(nonsense, PART + " is a string of rare Chinese characters")]
    )


def too_short(turns: pl.DataFrame, in_document: int, in_questions: int, in_answers: int) -> pl.DataFrame:
    """All answers count together, as do all questions, so a dialogue may have one-word turns."""
    needed = pl.col("role").replace_strict({"text": in_document, "user": in_questions}, default=in_answers)
    # Where the doctor speaks first, the patient's words are replies.
    needed = pl.when(pl.col("role").first().over("record") == "assistant").then(in_answers).otherwise(needed)
    sides = turns.filter(pl.col("kind") != "choice", IS_QUESTION | IS_ANSWER).with_columns(needed=needed)
    # The opening of a text nearly always has enough words, which saves counting the rest.
    opening = TEXT.str.head(8 * pl.col("needed"))
    sides = sides.with_columns(enough=words(opening) >= pl.col("needed"))
    short = (
        sides.filter(~pl.col("enough").any().over("record", "role"))
        .group_by("record", IS_QUESTION.alias("asks"), maintain_order=True)
        .agg(pl.first("role", "needed"), count=(words(TEXT) + IS_LAB_GRADE).sum())
        .filter(pl.col("count") < pl.col("needed"))
    )
    return _found(short, pl.format("{} has too few words: {}, where {} are needed", PART, "count", "needed"))


def no_answer(turns: pl.DataFrame) -> pl.DataFrame:
    """Answers that are all filler. "No." is an answer, unless the question is an open one."""
    rules = {name: for_both_scripts(any_of(patterns)) for name, patterns in rule_file("filler").items()}
    replies = turns.with_columns(asked=TEXT.shift(1)).filter(pl.col("role").is_in(["assistant", "chosen"]))
    brief = replies.filter(TEXT.str.len_bytes().max().over("record") <= LONGEST_FILLER_BYTES)
    rest = TEXT.str.replace_all(rules["filler"], " ")
    is_open = pl.col("asked").str.contains(rules["open_question"])
    rest = pl.when(is_open).then(rest.str.replace_all(rules["yes_or_no"], " ")).otherwise(rest)
    hollow = brief.filter(~(rest.str.contains(r"[\p{L}\p{N}]") | IS_LAB_GRADE).any().over("record"))
    return _found(hollow, pl.lit("the answer is only a greeting, a filler or a placeholder"))


def symbols(turns: pl.DataFrame, max_share: float) -> pl.DataFrame:
    """Numbers with their signs, tables, formulas and Markdown are set aside before counting."""
    suspects = having(
        turns.filter(pl.col("role") != "option"),
        TEXT.str.contains(f"{SYMBOL}{{4}}|(?:{ODD_SYMBOL} ){{3}}|(?:{ODD_SYMBOL}[[:alnum:] ]{{0,2}}){{4}}"),
    )
    # A worried patient leans on the keys.
    calmed = pl.when(IS_QUESTION).then(TEXT.str.replace_all("[?!？！。，~]{2,}", "?")).otherwise(TEXT)
    prose = calmed.str.replace_all(LAYOUT, " ")
    counted = suspects.with_columns(count=prose.str.count_matches(SYMBOL)).filter(pl.col("count") >= FEWEST_SYMBOLS)
    content = _characters_in(r"[\p{L}\p{N}]+") + _characters_in(r"\p{Han}+")
    noisy = counted.with_columns(share=pl.col("count") / (pl.col("count") + content))
    reason = pl.format("{}% of {} is special characters", _percent("share"), PART)
    return _found(noisy.filter(pl.col("share") > max_share), reason)


def repetition(turns: pl.DataFrame, max_share: float) -> pl.DataFrame:
    in_dialogue = pl.len().over("record") > 2
    turns = turns.with_columns(
        shortest=pl.when(in_dialogue).then(SHORTEST_LOOP_IN_DIALOGUE).otherwise(SHORTEST_LOOP)
    ).filter(pl.col("role") != "option")
    copies = 3 if max_share >= 0.5 else 2
    suspects = having(turns, _has_an_echo())
    suspects = suspects.filter(pl.Series([_recurs(text, copies) for text in suspects["text"]], dtype=pl.Boolean))
    shares = [_repeated_share(text, shortest) for text, shortest in suspects.select("text", "shortest").iter_rows()]
    # Patients paste their question more than once, and the answer is none the worse.
    allowed = pl.when(IS_QUESTION).then((1 + max_share) / 2).otherwise(max_share)
    looping = suspects.with_columns(share=pl.Series(shares, dtype=pl.Float64)).filter(pl.col("share") > allowed)
    return _found(looping, pl.format("{}% of {} repeats itself", _percent("share"), PART))


def _has_an_echo() -> pl.Expr:
    """A native first test: the snippet at one of three places is found in the text before or after it."""
    fifth = TEXT.str.len_chars() // 5
    width = (fifth // 2 + 1).clip(upper_bound=24)
    return pl.any_horizontal(
        TEXT.str.slice(fifth + width).str.contains(TEXT.str.slice(fifth, width), literal=True),
        *(
            TEXT.str.head(start).str.contains(TEXT.str.slice(start, width), literal=True)
            for start in (5 * fifth // 2, 4 * fifth)
        ),
    )


def _recurs(text: str, copies: int) -> bool:
    """A quick test: in a text that is mostly repeats, a snippet from one of three places is found again."""
    fifth = len(text) // 5
    width = 24 if fifth > 48 else fifth // 2 + 1
    return (
        text.count(text[fifth : fifth + width]) >= copies
        or text.count(text[(middle := 5 * fifth // 2) : middle + width]) >= copies
        or text.count(text[4 * fifth : 4 * fifth + width]) >= copies
    )


def _repeated_share(text: str, shortest: int) -> float:
    """The share of words that lie in a phrase which the text has used before. Table rows do not count."""
    prose = "\n".join(line for line in text.lower().splitlines() if line.count("|") + line.count("\t") < 2)
    tokens = TOKEN.findall(
        re.sub(r"([a-z]{1,4}?)\1{7,}", lambda run: f"{run[1]} " * (len(run[0]) // len(run[1])), prose)
    )
    if len(tokens) < shortest:
        return 0.0
    width = max(2, min(PHRASE_TOKENS, len(tokens) // 3))
    seen, repeated, covered_to = set(), 0, 0
    for start in range(len(tokens) - width + 1):
        phrase = tuple(tokens[start : start + width])
        if phrase in seen:
            repeated += start + width - max(start, covered_to)
            covered_to = start + width
        seen.add(phrase)
    return repeated / len(tokens)


def echo(turns: pl.DataFrame) -> pl.DataFrame:
    pairs = (
        turns.filter(pl.len().over("record") == 2)
        .with_columns(asked=TEXT.shift(1))
        .filter(pl.col("role") == "assistant")
    )
    answer, question = (pl.col(name).str.to_lowercase() for name in ("text", "asked"))
    alike = pairs.filter((TEXT.str.len_bytes().cast(pl.Int64) - pl.col("asked").str.len_bytes()).abs() <= 40)
    same = answer.str.strip_chars(" \n.?!。？！") == question.str.strip_chars(" \n.?!。？！")
    # Scraped pages give a heading for an answer. A question back to the patient is no heading.
    is_heading = answer.str.contains(r"^(?:how|what|is|can) [^.?!]+\?$") & ~answer.str.contains(r"\b(?:your?|s?he)\b")
    in_answer, in_question = (text.str.extract_all(r"\w{4,}") for text in (answer, question))
    reworded = 2 * in_answer.list.set_intersection(in_question).list.len() >= in_answer.list.len()
    impersonal = ~question.str.contains(r"\b(?:i|my|me|we|our)\b")
    echoes = pl.concat([alike.filter(same), alike.filter(is_heading).filter(reworded, impersonal)])
    return _found(echoes, pl.lit("the answer only repeats the question"))


def identical_pair(records: pl.DataFrame) -> pl.DataFrame:
    """`records` has a row a record, with its `roles` and `texts`."""
    pairs = records.filter(pl.col("kind") == "preference")
    same = text_of("chosen").str.strip_chars() == text_of("rejected").str.strip_chars()
    return _found(pairs.filter(same), pl.lit("the chosen and the rejected answer are the same"))


def advertising(turns: pl.DataFrame) -> pl.DataFrame:
    """Two kinds of sales talk make an advertisement. A long text, or a question, needs more."""
    rules = rule_file("advertising")
    cues = {name: for_both_scripts(any_of(patterns)) for name, patterns in rules["cues"].items()}
    suspects = having(turns, TEXT.str.contains("|".join(cues.values())))
    asks = IS_QUESTION & TEXT.str.contains("[?？吗嗎]")
    warning, doubt = (TEXT.str.contains(for_both_scripts(any_of(rules[name]))) for name in ("warnings", "doubts"))
    warns = warning | (asks & doubt)
    found = pl.concat_list(pl.when(TEXT.str.contains(cue)).then(pl.lit(name)) for name, cue in cues.items())
    suspects = suspects.filter(~warns).with_columns(found=found.list.drop_nulls())
    needed = 2 + words(TEXT) // rules["words_per_further_cue"] + 2 * asks.cast(pl.UInt32)
    blatant = TEXT.str.contains(for_both_scripts(any_of(rules["blatant"])))
    adverts = suspects.filter(pl.col("found").list.len() + blatant.cast(pl.UInt32) >= needed)
    return _found(adverts, pl.format("{} reads as an advertisement: {}", PART, pl.col("found").list.join(", ")))


def wrong_language(records: pl.DataFrame, languages: Collection[str]) -> pl.DataFrame:
    """`records` has a row a record, with `lang` and all of its `text`."""
    opening = TEXT.str.head(400).str.to_lowercase()
    foreign, english = (opening.str.count_matches(any_of([pattern])) for pattern in (NOT_ENGLISH, ENGLISH))
    latin = records.filter(pl.col("lang") == "en", ~TEXT.str.contains(" the .* (?:and|of|is) "))
    not_english = latin.filter(foreign >= 4, foreign > 2 * english + 1)["record"]
    lang = pl.when(pl.col("record").is_in(not_english.implode())).then(pl.lit("other")).otherwise("lang")
    wanted = {*languages, *(["mixed"] if "zh" in languages else [])}
    names = {"zh": "Chinese", "en": "English", "mixed": "a mix of Chinese and English"}
    name = pl.col("lang").replace_strict(names, default="a language other than Chinese or English")
    unwanted = records.with_columns(lang=lang).filter(~pl.col("lang").is_in(list(wanted)))
    return _found(unwanted, "the record is in " + name)
