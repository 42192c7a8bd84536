"""XML elements as rows, such as MedQuAD's <QAPair> with its <Question> and <Answer>."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from medcurate.store.readers.formats.json_items import is_chat
from medcurate.store.readers.mapping.layout import find_layout
from medcurate.store.readers.mapping.names import FIELDS, SPEAKER_KEYS, plain
from medcurate.store.readers.rows import MAX_DEPTH, TOO_DEEP, BadRow, Cells

from .trees import Element, name_of, passages_of

_PROSE = frozenset(("p", "br", "b", "i", "u", "em", "strong", "sup", "sub", "a", "ul", "ol", "div", "span", "del", "s"))


def record_tag(elements: Sequence[Element], mapping: Mapping[str, str]) -> str | None:
    """The outermost tag whose fields make a layout; or else the commonest that has fields, for a map to settle."""
    examples: dict[str, list[Element]] = defaultdict(list)
    for element in elements:
        if len(element) or len(element.attrib) > 1:
            examples[name_of(element)].append(element)
    ranks = {}
    for tag, found in examples.items():
        for element in found[:20]:
            names = [*map(name_of, element), *element.attrib]
            layout = find_layout(tuple(dict.fromkeys(names)), mapping)
            parts = Counter(map(plain, names))
            if layout and layout.shape == "case" and "context" not in layout.fields:
                continue
            if layout and layout.shape in ("messages", "document") and _holds_many(element, layout.fields):
                continue
            chat = not layout and not mapping and parts.keys().isdisjoint(SPEAKER_KEYS) and _is_chat(element)
            if layout or chat:
                ranks[tag] = (bool(layout and layout.shape == "document"), len(list(element.iterancestors())))
                break
    if ranks:
        return min(ranks, key=ranks.__getitem__)
    return max(examples, key=lambda tag: len(examples[tag]), default=None)


def _holds_many(element: Element, fields: Mapping[str, tuple[str, ...]]) -> bool:
    """As <dialogues> holds <dialogue>s, or <documents> <document>s."""
    names = fields.get("messages") or fields["text"]
    inner = [child for child in element if name_of(child) in names]
    return len(inner) > 1 or ("text" in fields and any(isinstance(_value(child), dict | list) for child in inner))


def _is_chat(element: Element) -> bool:
    return len(element) > 1 and len({child.tag for child in element}) == 1 and is_chat(_value(element, 0, 2))


def xml_cells(element: Element) -> Cells | BadRow:
    """An element's fields, with the plain ones that the elements around it have before it."""
    try:
        cells = _fields(element)
    except BadRow as problem:
        return problem
    if not find_layout(tuple(cells)) and len(chats := [name for name in cells if is_chat(cells[name])]) == 1:
        cells["messages"] = cells.pop(chats[0])
    inner = element
    for outer in element.iterancestors():
        around = dict(outer.attrib)
        for sibling in inner.itersiblings(preceding=True):
            if sibling.tag != inner.tag and name_of(sibling) and isinstance(value := _value(sibling), str):
                around[name_of(sibling)] = value
        for name, value in around.items():
            is_context = plain(name) in FIELDS["context"] and name not in cells
            cells[name if is_context else f"{name_of(outer)} {name.rpartition('}')[2]}"] = value
        inner = outer
    return cells


def _fields(element: Element, depth: int = 0, most: int | None = None) -> Cells:
    if depth > MAX_DEPTH - 2:
        raise BadRow(TOO_DEEP)
    cells: Cells = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
    children: dict[str, list[Element]] = defaultdict(list)
    for child in element[:most]:
        children[name_of(child)].append(child)
    for name, found in children.items():
        values = [_value(child, depth + 1) for child in found]
        if len(found) > 1:
            cells[f"{name}s" if plain(name) in ("answer", "response") and f"{name}s" not in children else name] = values
        elif name:
            cells[name] = values[0]
            if isinstance(values[0], str):
                cells |= {f"{name} {key.rpartition('}')[2]}": value for key, value in found[0].attrib.items()}
    if own := " ".join("".join([element.text or "", *(child.tail or "" for child in element)]).split()):
        cells["own text"] = own
    return cells


def _value(element: Element, depth: int = 0, most: int | None = None) -> Any:
    names = {name_of(child) for child in element}
    mixed = (element.text or "").strip() or any((child.tail or "").strip() for child in element)
    if mixed or names <= _PROSE | {""}:
        text = "\n".join(each.text for each in passages_of(element) if each.text) if names else element.text or ""
        speaks = not set(map(plain, element.attrib)).isdisjoint(SPEAKER_KEYS)
        return {**element.attrib, "content": text} if speaks else text
    if len(names) == 1 and (len(element) > 1 or len(element[0])):
        return [_value(child, depth + 1) for child in element[:most]]
    return _fields(element, depth, most)
