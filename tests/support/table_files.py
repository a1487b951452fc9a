"""Writes a table in each format, and reads a file without storing it."""

import csv
import gzip
import io
import zipfile
from collections import Counter
from dataclasses import dataclass
from xml.sax.saxutils import escape

import openpyxl
import pyarrow as pa
import xlwt
from pyarrow import parquet

from assess.ingest.kind import ReadOptions, Request, kind_named
from assess.store.stocks import all_stocks


def delimited(rows, delimiter=",", encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


def _saved(workbook):
    workbook.save(file := io.BytesIO())
    return file.getvalue()


def xlsx(rows=None, *, merged=(), **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, content in (sheets or {"Sheet1": rows}).items():
        sheet = workbook.create_sheet(name)
        for row in content:
            sheet.append(list(row))
        for cells in merged:
            sheet.merge_cells(cells)
    return _saved(workbook)


def xls(rows):
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Sheet1")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            sheet.write(down, across, cell)
    return _saved(workbook)


def ods(rows):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    content = (
        f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Sheet1">{body}'
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def as_parquet(rows):
    columns = {name: list(values) for name, *values in zip(*rows, strict=True)}
    parquet.write_table(pa.table(columns), file := io.BytesIO())
    return file.getvalue()


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


TYPED_FORMATS = {"xlsx": xlsx, "xls": xls, "ods": ods, "parquet": as_parquet}
FORMATS = TYPED_FORMATS | {
    "csv": delimited,
    "tsv in utf-16": lambda rows: delimited(rows, "\t", "utf-16"),
    "utf-16 with no mark": lambda rows: delimited(rows, ",", "utf-16-be"),
    "bom and bars": lambda rows: delimited(rows, "|", "utf-8-sig"),
    "cp1252": lambda rows: delimited(rows, ";", "cp1252"),
    "cp850": lambda rows: delimited(rows, ",", "cp850", lineterminator="\r"),
    "gzip": lambda rows: gzip.compress(delimited(rows, quoting=csv.QUOTE_ALL)),
    "zip": lambda rows: zipped({"data/a.csv": delimited(rows), "read me.txt": "Measured on board."}),
    "zipped xlsx": lambda rows: zipped({"a.xlsx": xlsx(rows)}),
}


@dataclass
class Read:
    tables: dict
    notes: str

    def column(self, table, name):
        return [row[name] for row in self.tables[table]]

    def counts(self, *keys):
        """Numbers by some columns of the sample and its counts; by default year and length in mm."""
        samples = {sample["id"]: sample for sample in self.tables["length_sample"]}
        totals = Counter()
        for row in self.tables["length_count"]:
            both = samples[row["sample_id"]] | row
            key = tuple(both[name] for name in keys or ("year", "length_mm"))
            totals[key if len(key) > 1 else key[0]] += row["count"]
        return dict(+totals)

    def days(self):
        return [f"{day:%Y-%m-%d}" if day else None for day in self.column("length_sample", "start_date")]


def as_shown(finding):
    return f"Warning: {finding}" if finding.level == "warning" else str(finding)


def read_file(database, kind, path, **options):
    with database._store.read() as connection:
        stocks = {stock.code: stock for stock in all_stocks(connection)}
    stock = {"stock": "cod"} if kind not in ("hauls", "strata", "datras") else {}
    request = Request(path, ReadOptions(**stock | options), stocks, database._store)
    with kind_named(kind).read(request) as reading:
        return Read({name: rows.to_pylist() for name, rows in reading.chunks}, "\n".join(map(as_shown, reading.notes)))
