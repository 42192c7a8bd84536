"""Small PDF, Word and zip files, written by hand so that a test says where each thing lies."""

import io
import zipfile

WORD = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"


def text_at(x, y, text, size=10, font="Plain"):
    """`y` counts down from the top. The font `Lost` maps its digits to private characters."""
    return f"BT /{font} {size} Tf {x} {800 - y} Td ({text}) Tj ET\n"


def lines_at(x, y, lines):
    return "".join(text_at(x, y + 12 * place, line) for place, line in enumerate(lines))


def rule(x, y, to_x, to_y):
    return f"{x} {800 - y} m {to_x} {800 - to_y} l S\n"


SCAN = "q 600 0 0 800 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI Q\n"


def as_pdf(*pages):
    def stream(text):
        return f"<< /Length {len(text)} >>\nstream\n{text}\nendstream"

    font = "<< /Type /Font /Subtype /Type1 /BaseFont /{} /Encoding /WinAnsiEncoding {} >>"
    fonts = {"Plain": ("Helvetica", ""), "Bold": ("Helvetica-Bold", ""), "Lost": ("Helvetica", "/ToUnicode 3 0 R")}
    resources = " ".join(f"/{name} {font.format(*each)}" for name, each in fonts.items())
    kids = " ".join(f"{4 + 2 * place} 0 R" for place in range(len(pages)))
    objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        f"<< /Type /Pages /Kids [{kids}] /Count {len(pages)} /MediaBox [0 0 600 800] >>",
        stream("begincmap 1 beginbfrange <30> <39> <E000> endbfrange endcmap"),
    ]
    for page in pages:
        own = f"/Resources << /Font << {resources} >> >> /Contents {len(objects) + 2} 0 R"
        objects += [f"<< /Type /Page /Parent 2 0 R {own} >>", stream(page)]
    body, table = "%PDF-1.4\n", "0000000000 65535 f \n"
    for number, each in enumerate(objects, 1):
        table += f"{len(body):010} 00000 n \n"
        body += f"{number} 0 obj\n{each}\nendobj\n"
    size = len(objects) + 1
    trailer = f"trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{len(body)}\n%%EOF\n"
    return f"{body}xref\n0 {size}\n{table}{trailer}".encode("latin-1")


def as_zip(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def as_docx(body):
    return as_zip({"word/document.xml": f'<document xmlns="{WORD}" xmlns:w="{WORD}"><body>{body}</body></document>'})
