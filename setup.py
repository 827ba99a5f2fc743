"""Builds the Cython kernels.

FAPCORE_CHECKED=1 adds bounds checks, ASan and UBSan. FAPCORE_IN_PLACE=1 leaves the kernels out of
an editable install, which would compile them all afresh: `make kernels` builds them instead.
"""

import os
import re
import shutil
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("FAPCORE_CHECKED") == "1"
FOLDER = "build/checked" if CHECKED else "build/release"
BASE, RELEASED = Path("fapcore/base"), Path("fapcore/_released")
JOBS = min(os.cpu_count() or 1, 8)

if sys.platform == "win32":
    compile_flags, link_flags = ["/O2", "/std:c11"], []  # C11 for `restrict`
elif CHECKED:
    link_flags = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]
    compile_flags = ["-O1", "-g", "-fno-wrapv", "-ffp-contract=off", *link_flags]
else:
    # Without contraction, every instruction set rounds alike and gives the same answer.
    compile_flags = ["-O3", "-g0", "-fno-wrapv", "-fno-math-errno", "-ffp-contract=off"]
    link_flags = []


def headers_of(source: Path) -> set[Path]:
    """Those that a file includes, at any depth. Each lies beside it, or in `base`."""
    names = re.findall(r'(?:extern from|#include) "(_\w+\.h)"', source.read_text(encoding="utf-8"))
    found = {source.with_name(it) if source.with_name(it).exists() else BASE / it for it in names}
    return found.union(*map(headers_of, found))


def extension(name: str, source: Path, headers: set[Path]) -> Extension:
    return Extension(
        name,
        [source.as_posix()],
        include_dirs=[source.parent.as_posix(), BASE.as_posix()],
        depends=sorted(it.as_posix() for it in headers),
        extra_compile_args=compile_flags,
        extra_link_args=link_flags,
    )


def kernel(source: Path) -> Extension:
    shared = {BASE / "_platform.h", BASE / "_vector_table.h"}  # they come in through .pxd files
    return extension(".".join(source.with_suffix("").parts), source, headers_of(source) | shared)


class BuildKernels(build_ext):
    """Cython and type checkers do not follow `__path__`, so they get the released paths as files."""

    def run(self) -> None:
        super().run()
        package = Path("." if self.inplace else self.build_lib, "fapcore")
        for pattern in ("*.pxd", "*.h") if self.inplace else ("*.pxd", "*.h", "*.py"):
            for file in RELEASED.glob(pattern):
                shutil.copyfile(file, package / file.name)


def kernels() -> list[Extension]:
    Path(FOLDER).mkdir(parents=True, exist_ok=True)
    return cythonize(
        [
            *map(kernel, sorted(Path("fapcore").glob("*/*.pyx"))),
            # Cython writes its memoryview runtime once, here, instead of into each module.
            extension("fapcore._cyutility", Path(FOLDER, "_cyutility.c"), set()),
        ],
        shared_utility_qualified_name="fapcore._cyutility",
        build_dir=FOLDER,
        nthreads=JOBS if sys.platform == "linux" else 0,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "show_performance_hints": not CHECKED,
            "embedsignature": True,
        },
    )


if __name__ == "__main__":
    setup(
        ext_modules=[] if os.environ.get("FAPCORE_IN_PLACE") == "1" else kernels(),
        cmdclass={"build_ext": BuildKernels},
        options={"build": {"build_base": FOLDER}, "build_ext": {"parallel": JOBS}},
    )
