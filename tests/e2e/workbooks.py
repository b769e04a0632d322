"""Writes Excel workbooks part by part, so that tests control every cell's form."""

import zipfile
from xml.sax.saxutils import escape

RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
DAY_MONTH, MONTH_YEAR, MONEY = 1, 2, 3
STYLES = (
    '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="mmm\\ yy"/>'
    '<numFmt numFmtId="165" formatCode="[Red]0.0&quot; dm&quot;"/></numFmts><cellXfs>'
    + "".join(f'<xf numFmtId="{number}"/>' for number in (0, 16, 164, 165))
    + "</cellXfs></styleSheet>"
)


class Raw(str):
    """A cell's attributes and content, as they stand after `<c r="A1"`."""


def column_letters(number):
    return (column_letters(number // 26 - 1) if number >= 26 else "") + chr(65 + number % 26)


def worksheet(rows, texts):
    body = ""
    for r, row in enumerate(rows, 1):
        cells = ""
        for c, value in enumerate(row):
            if value is None or value == "":
                continue
            if isinstance(value, Raw):
                content = value
            elif isinstance(value, str):
                content = f't="s"><v>{texts.setdefault(value, len(texts))}</v>'
            else:
                content = f"><v>{float(value)!r}</v>"
            cells += f'<c r="{column_letters(c)}{r}" {content}</c>'
        body += f'<row r="{r}">{cells}</row>' if cells else ""
    return f"<worksheet><sheetData>{body}</sheetData></worksheet>"


def write_workbook(path, sheets, hidden=()):
    """`sheets` maps names to rows, or to a worksheet's whole XML."""
    texts, listed, parts = {}, "", {}
    relations = [("s", "sharedStrings", "sharedStrings.xml"), ("t", "styles", "/xl/styles.xml")]
    for i, (name, rows) in enumerate(sheets.items()):
        state = "hidden" if name in hidden else "visible"
        listed += f'<sheet name="{escape(name)}" state="{state}" r:id="r{i}"/>'
        relations.append((f"r{i}", "worksheet", f"worksheets/part{i}.xml"))
        parts[f"worksheets/part{i}.xml"] = rows if isinstance(rows, str) else worksheet(rows, texts)
    parts["workbook.xml"] = f'<workbook xmlns:r="{RELATIONS}"><sheets>{listed}</sheets></workbook>'
    links = (
        f'<Relationship Id="{i}" Type="{RELATIONS}/{k}" Target="{t}"/>' for i, k, t in relations
    )
    parts["_rels/workbook.xml.rels"] = f"<Relationships>{''.join(links)}</Relationships>"
    pieces = (f"<si><r><t>{escape(t[:1])}</t></r><r><t>{escape(t[1:])}</t></r></si>" for t in texts)
    parts["sharedStrings.xml"] = f"<sst>{''.join(pieces)}</sst>"
    parts["styles.xml"] = STYLES
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(f"xl/{name}", content)
    return path
