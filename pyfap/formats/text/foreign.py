"""Known formats that pyfap does not read, so that it can refuse them by name."""

import re
from pathlib import Path
from typing import NamedTuple

from pyfap.base.errors import InputError
from pyfap.formats.text.decoding import plain_name


class _Foreign(NamedTuple):
    name: str
    suffixes: str
    sign: bytes | None  # searched for in the start of the file
    remedy: str = ""


_AS_XLSX = "save it as xlsx or CSV"
_AS_GRAPH = "write the graph as DIMACS or as a table of from and to, or use from_networkx in Python"
_AS_TABLE = "write it as a table of from, to and cost or separation"
_UNPACK = "unpack it first (gzip, bzip2 and xz are read as they are)"
_FORMATS = (
    _Foreign("a PDF document", ".pdf", rb"\A%PDF-"),
    _Foreign("a flat OpenDocument file", ".fods", rb"<office:document\s", "save it as ods or xlsx"),
    _Foreign("a binary Excel workbook (.xlsb)", ".xlsb", rb"(?s)\APK.*xl/workbook\.bin", _AS_XLSX),
    _Foreign("an Excel 2003 XML spreadsheet", "", rb"<Workbook\s[^>]*office:spreadsheet", _AS_XLSX),
    _Foreign("an Apple Numbers document", ".numbers", None, _AS_XLSX),
    _Foreign("a Word document", ".docx", rb"(?s)\APK.*word/document\.xml"),
    _Foreign("a NumPy array", ".npy .npz", rb"\A\x93NUMPY", "load it in Python and pass the array"),
    _Foreign("a MATLAB file", "", rb"\AMATLAB \d\.\d MAT-file", _AS_TABLE),
    _Foreign(
        "a Parquet file", ".parquet", rb"\APAR1\x15", "pass it as a pandas frame, or save it as CSV"
    ),
    _Foreign("an SQLite database", ".sqlite", rb"\ASQLite format 3\0", "export its tables as CSV"),
    _Foreign("a picture", ".png .jpg .jpeg", rb"\A(\x89PNG|\xff\xd8\xff)"),
    _Foreign("a tar archive", ".tar .tgz", rb"(?s)\A.{257}ustar[\0 ]", _UNPACK),
    _Foreign("a 7-Zip archive", ".7z", rb"\A7z\xbc\xaf", _UNPACK),
    _Foreign("a RAR archive", ".rar", rb"\ARar!\x1a", _UNPACK),
    _Foreign("a Zstandard archive", ".zst", rb"\A\x28\xb5\x2f\xfd", _UNPACK),
    _Foreign("a Unix compress (.Z) archive", ".z", rb"\A\x1f\x9d", _UNPACK),
    _Foreign("a zip archive", ".zip", None, _UNPACK),
    _Foreign(
        "toulbar2's CFN format",
        ".cfn",
        rb'(?s)\A(\s|#[^\n]*+)*+\{\s*"?problem"?\s*:?\s*\{.*mustbe',
        "have toulbar2 write it as .wcsp",
    ),
    _Foreign(
        "the UAI format",
        ".uai .lg",
        rb"\A\s*(MARKOV|BAYES)\s+\d+\s",
        "have toulbar2 write it as .wcsp",
    ),
    _Foreign(
        "the XCSP format",
        ".xcsp .xcsp3",
        rb"<instance\b[^>]{,500}XCSP|<presentation\b[^>]{,500}XCSP|<instance>\s*<presentation",
    ),
    _Foreign(
        "the pseudo-Boolean OPB format", ".opb .wbo", rb"\A\*\s*#variable=|^min:\s*[+-]?\d+ +~?x\d"
    ),
    _Foreign("the MPS format", ".mps", rb"^ROWS[ \t\r]*\n\s+[NELG][ \t]"),
    _Foreign(
        "the LP format",
        ".lp",
        rb"(?is)\A(\s|\\[^\n]*+)*+(min|max)(imi[sz]e|imum)?\s.*^\s*+(subject to|such that|s\.t\.|st)\s",
    ),
    _Foreign(
        "a FlatZinc or MiniZinc model",
        ".fzn .mzn",
        rb"^(var [^\n:]{1,99}: *\w+[^\n]{,200};|solve +(satisfy;|::|m..imize ))",
    ),
    _Foreign(
        "MiniZinc data", ".dzn", rb"\A(\s|%[^\n]*+)*+(\w+\s*=\s*(\d+\s*;\s*\w+\s*=|\[|array\dd\())"
    ),
    _Foreign("GraphML", ".graphml", rb"<graphml\b", _AS_GRAPH),
    _Foreign("GEXF", ".gexf", rb"<gexf\b", _AS_GRAPH),
    _Foreign("GML", ".gml", rb"^graph\s*\[", _AS_GRAPH),
    _Foreign(
        "a Graphviz DOT graph",
        ".dot .gv",
        rb"\A\s*(strict )?(di)?graph\b[^\n{,;]{,99}\{",
        _AS_GRAPH,
    ),
    _Foreign("a Pajek network", "", rb"(?i)^\*vertices +\d", _AS_GRAPH),
    _Foreign("graph6 or sparse6", ".g6 .s6", rb"\A>>(graph|sparse)6<<", _AS_GRAPH),
    _Foreign("a METIS graph", ".metis .graph", None, _AS_GRAPH),
    _Foreign("a PACE graph", "", rb"^p (tw|td|ds|cep) +\d+ +\d", _AS_GRAPH),
    _Foreign(
        "a DIMACS flow, path or assignment network",
        "",
        rb"^p +(sp|max|min|asn) +\d+ +\d",
        _AS_TABLE,
    ),
    _Foreign(
        "the Matrix Market format",
        ".mtx",
        rb"(?i)\A%%?MatrixMarket",
        "pass the result of scipy.io.mmread in Python",
    ),
    _Foreign(
        "SteinLib's STP format", ".stp", rb"(?i)\A\s*33D32945|^SECTION Graph\s+Nodes \d", _AS_TABLE
    ),
    _Foreign(
        "a web page (HTML)",
        ".html .htm",
        rb"(?i)\A\s*<(!doctype html|html|table)\b",
        "if a spreadsheet opens it, save it from there as xlsx or CSV; or else download the file "
        "itself, not its page",
    ),
    _Foreign(
        "a Git LFS pointer",
        "",
        rb"\Aversion https://git-lfs",
        "fetch the file itself with git lfs pull",
    ),
    _Foreign("XML", ".xml", None),
)
_START = 20_000


def _refusal(format: _Foreign, path: Path) -> InputError:
    remedy = f": {format.remedy}" if format.remedy else ""
    return InputError(f"{path}: this looks like {format.name}, which pyfap does not read{remedy}")


def refuse_by_content(data: bytes, path: Path) -> None:
    start = data[:_START].removeprefix(b"\xef\xbb\xbf")
    for format in _FORMATS:
        if format.sign and re.search(format.sign, start, re.MULTILINE):
            raise _refusal(format, path) from None
    is_workbook = b"xl/" in data or b"opendocument.spreadsheet" in start
    is_workbook = is_workbook or plain_name(path).suffix.lower() in (".xlsx", ".ods")
    if start.startswith(b"PK\x03\x04") and not is_workbook:
        refuse_by_suffix(path)
        raise _refusal(_Foreign("a zip archive", "", None, _UNPACK), path) from None


def refuse_by_suffix(path: Path) -> None:
    """Only for a file that could not be read: a name alone proves nothing."""
    for format in _FORMATS:
        if plain_name(path).suffix.lower() in format.suffixes.split():
            raise _refusal(format, path) from None
