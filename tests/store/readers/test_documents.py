"""Books, articles and notes become prose that can be cited, and what cannot be read is named."""

import base64
import json

import pytest

from medcurate import MedcurateError
from medcurate.store.records import citation
from support.documents import SCAN, as_docx, as_pdf, as_zip, lines_at, rule, text_at
from support.reading import as_jsonl, read, saved

LEFT = [
    "Propofol is given slowly for the induction of anes-",
    "thesia, while the blood pressure is watched with",
    "care. The dose is smaller in the old and the frail,",
    "and in those who have lost blood or who take a",
]
RIGHT = [
    "drug that lowers the pressure. It stings when it is",
    "put into a small vein, and so some lidocaine may",
    "be given first. It has no effect on pain, and an opi-",
    "oid is added before the airway is handled at all,",
]


def framed(number, body):
    return text_at(50, 30, f"Handbook of Anesthesia {number}", 8) + body + text_at(300, 775, number)


def texts(tmp_path, content, name, **options):
    records, rejects = read(saved(tmp_path, content, name), **options)
    assert rejects == []
    return [record.text for record in records]


def test_a_pdf_is_read_down_its_columns_and_across_its_pages(tmp_path):
    first = text_at(50, 110, "Induction", 14, "Bold") + "".join(
        text_at(50, 140 + 12 * place, left) + text_at(310, 140 + 12 * place, right)
        for place, (left, right) in enumerate(zip(LEFT, RIGHT, strict=True))
    )
    second = (
        text_at(50, 110, "even briefly.") + text_at(50, 150, "References", 14, "Bold") + text_at(50, 180, "1. Roe A.")
    )
    third = text_at(50, 110, "Recovery", 14, "Bold") + text_at(50, 140, "Count 10") + text_at(91, 136, "9", 6)
    records, _ = read(saved(tmp_path, as_pdf(framed(1, first), framed(2, second), framed(3, third)), "a.pdf"))
    paragraph = " ".join([*LEFT, *RIGHT, "even briefly."]).replace("- ", "")
    assert [record.text for record in records] == [f"## Induction\n\n{paragraph}", "## Recovery\n\nCount 10^9"]
    assert list(map(citation, records)) == ["a.pdf, pp. 1-2, Induction", "a.pdf, p. 3, Recovery"]


@pytest.mark.parametrize("ruled", [True, False])
def test_a_pdfs_table_keeps_its_rows(tmp_path, ruled):
    rows = [("Drug", "Adult", "Child"), ("Propofol", "2 mg/kg", "3 mg/kg"), ("Etomidate", "", "0.3 mg/kg")]
    page = "".join(
        text_at(55 + 100 * x, 215 + 20 * y, cell) for y, row in enumerate(rows) for x, cell in enumerate(row)
    )
    for place in range(4 * ruled):
        page += rule(50, 200 + 20 * place, 350, 200 + 20 * place) + rule(50 + 100 * place, 200, 50 + 100 * place, 260)
    [text] = texts(tmp_path, as_pdf(page), "a.pdf")
    assert text.split("\n")[2:] == ["| Propofol | 2 mg/kg | 3 mg/kg |", "| Etomidate |  | 0.3 mg/kg |"]


def test_a_scan_and_a_font_without_digits_are_set_aside_by_page(tmp_path):
    lost = text_at(50, 200, "Give 40 mg at once, and 20 mg each day after.", font="Lost")
    records, rejects = read(saved(tmp_path, as_pdf(lines_at(50, 200, LEFT), SCAN, lost), "a.pdf"))
    assert [record.meta["page"] for record in records] == [1]
    scan, font = (reason for _, reason in rejects)
    assert "page 2 is a scan" in scan
    assert "page 3 has a font whose digits" in font
    assert "ocrmypdf" in scan


def test_a_word_document_reads_as_its_changes_leave_it(tmp_path):
    def cell(text, settings=""):
        return f"<tc><tcPr>{settings}</tcPr><p><r><t>{text}</t></r></p></tc>"

    merged = '<vMerge w:val="restart"/>'
    body = (
        '<p><pPr><pStyle w:val="Heading1"/></pPr><r><t>压⼒</t></r></p>'
        "<p><r><t>Give </t></r><del><r><delText>50</delText></r></del><ins><r><t>5 </t></r></ins>"
        '<r><rPr><strike/></rPr><t>or 7 </t></r><r><sym w:font="Symbol" w:char="F06D"/><t>g/m</t></r>'
        '<r><rPr><vertAlign w:val="superscript"/></rPr><t>2</t></r></p>'
        f"<tbl><tr>{cell('Propofol', merged)}{cell('2 mg')}</tr><tr>{cell('', '<vMerge/>')}{cell('1 mg')}</tr></tbl>"
        "<p><r><t>References</t></r></p><p><r><t>Roe A. A trial.</t></r></p>"
    )
    table = "| Propofol | 2 mg |\n| --- | --- |\n| Propofol | 1 mg |"
    assert texts(tmp_path, as_docx(body), "a.docx") == [f"## 压力\n\nGive 5 μg/m^2\n\n{table}"]


PAGE = """<html><head><title>Site</title><style>p {}</style></head><body><nav>Home</nav>
<h2>Doses</h2><p>Give <del>50 mg</del> 5&nbsp;mg
   daily.</p><ol><li>Weigh.</li><li>Give.</li></ol><script>x()</script>
<h2>Harms</h2><table><tr><td rowspan="2">Rash</td><td>Mild</td></tr><tr><td>Severe</td></tr></table>
<footer>Copyright</footer></body></html>"""
SECTIONS = [
    "## Doses\n\nGive 5 mg daily.\n\n1. Weigh.\n\n2. Give.",
    "## Harms\n\n| Rash | Mild |\n| --- | --- |\n| Rash | Severe |",
]


def test_a_web_page(tmp_path):
    assert texts(tmp_path, PAGE, "a.html") == SECTIONS
    assert texts(tmp_path, PAGE, "a.html", documents="file") == ["\n\n".join(SECTIONS)]


def test_an_epub_follows_its_spine(tmp_path):
    book = {
        "mimetype": "application/epub+zip",
        "META-INF/container.xml": '<container><rootfile full-path="b/p.opf"/></container>',
        "b/p.opf": '<package><item id="x" href="a.xhtml"/><item id="y" href="z%20z.xhtml"/>'
        '<itemref idref="y"/><itemref idref="x"/></package>',
        "b/a.xhtml": PAGE,
        "b/z z.xhtml": "<html><head><title/></head><body><h2>First</h2><p>Begin.</p></body></html>",
    }
    assert texts(tmp_path, as_zip(book), "a.epub") == ["## First\n\nBegin.", *SECTIONS]


def test_an_article_in_jats_and_in_pubmed(tmp_path):
    jats = """<!DOCTYPE article SYSTEM "absent.dtd"><article><front><article-title>Warming</article-title></front>
    <body><sec><title>Results</title><p>CO<sub>2</sub> was &le; 10<sup>2</sup>.</p></sec></body>
    <back><ref-list><ref>Roe A.</ref></ref-list></back></article>"""
    assert texts(tmp_path, jats, "a.nxml") == ["# Warming\n\n## Results\n\nCO2 was ≤ 10^2."]
    article = "<PubmedArticle><PMID>7</PMID><ArticleTitle>Warming</ArticleTitle>{}</PubmedArticle>"
    abstract = '<Abstract><AbstractText Label="RESULTS">It helped.</AbstractText></Abstract>'
    pubmed = f"<PubmedArticleSet>{article.format(abstract)}{article.format('')}</PubmedArticleSet>"
    [record], rejects = read(saved(tmp_path, pubmed, "a.xml"))
    assert (record.id, record.text) == ("PMID7", "# Warming\n\n## Results\n\nIt helped.")
    assert rejects == [(2, "a citation has no abstract")]


@pytest.mark.parametrize(
    "record",
    [
        "<pair><Question>Why?</Question><Answer>So.</Answer></pair>",
        '<row question="Why?" answer="So."/>',
        '<dialogue><turn speaker="patient">Why?</turn><turn speaker="doctor">So.</turn></dialogue>',
        "<item><question>Why?</question><answers><answer>So.</answer></answers></item>",
    ],
)
def test_xml_records(tmp_path, record):
    assert texts(tmp_path, f"<set><QAPairs>{record * 3}</QAPairs></set>", "a.xml") == ["Why?\n\nSo."] * 3


def test_entities_are_neither_fetched_nor_expanded_without_bound(tmp_path):
    other = saved(tmp_path, "not for reading", "other.txt")
    nested = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    for entities in (f'<!ENTITY e9 SYSTEM "{other.as_uri()}">', f'<!ENTITY e0 "ha">{nested}'):
        xml = f"<!DOCTYPE set [{entities}]><set><pair><question>Why?</question><answer>&e9;</answer></pair></set>"
        with pytest.raises(MedcurateError, match="entit"):
            read(saved(tmp_path, xml, "a.xml"))


@pytest.mark.parametrize("bundled", [True, False])
def test_fhir_gives_its_notes_and_nothing_else(tmp_path, bundled):
    def reference(**attachment):
        return {"resourceType": "DocumentReference", "id": "d", "content": [{"attachment": attachment}]}

    def spelled(resources):
        bundle = {"resourceType": "Bundle", "entry": [{"resource": each} for each in resources]}
        return json.dumps(bundle, indent=1) if bundled else as_jsonl(resources)

    measured = {"resourceType": "Observation", "code": {"text": "Heart rate"}}
    note = reference(contentType="text/plain", data=base64.b64encode("咳嗽三天。".encode()).decode())
    [record], [(_, reason)] = read(saved(tmp_path, spelled([measured, note, reference(url="Binary/1")]), "a.json"))
    assert (record.id, record.text) == ("DocumentReference/d", "咳嗽三天。")
    assert "only links to its note" in reason
    with pytest.raises(MedcurateError, match="holds no note"):
        read(saved(tmp_path, spelled([measured] * 2), "b.json"))
