"""What reading can show about compilers that we cannot run."""

import re
from pathlib import Path

import fapcore

WINDOWS_MACROS = {"near", "far", "small", "pascal", "cdecl", "interface", "IN", "OUT", "ERROR"}
PROSE = re.compile(r'""".*?"""|/\*.*?\*/|"[^"\n]*"|#[^\n]*', re.DOTALL)


def test_no_kernel_uses_a_name_that_windows_defines():
    sources = [
        it
        for it in Path(fapcore.__file__).parent.rglob("*")
        if it.suffix in (".pyx", ".pxd", ".pxi", ".h")
    ]
    assert {it.suffix for it in sources} == {".pyx", ".pxd", ".pxi", ".h"}
    for source in sources:
        words = set(re.findall(r"\w+", PROSE.sub("", source.read_text())))
        assert not words & WINDOWS_MACROS, source.name
