"""Builds the Cython kernels.

FAPCORE_CHECKED=1 adds bounds checks, ASan and UBSan. FAPCORE_IN_PLACE=1 leaves the kernels out of
an editable install, which would compile them all afresh: `make kernels` builds them instead.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("FAPCORE_CHECKED") == "1"
FOLDER = "build/checked" if CHECKED else "build/release"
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


def extension(name: str, source: str) -> Extension:
    # A module's own headers start with its name. The vector loops are reached through a table.
    headers = [f"_{name.lstrip('_')}*.h", "_platform.h", "_vector_table.h"]
    return Extension(
        f"fapcore.{name}",
        [source],
        include_dirs=["fapcore"],
        depends=sorted({str(path) for it in headers for path in Path("fapcore").glob(it)}),
        extra_compile_args=compile_flags,
        extra_link_args=link_flags,
    )


def kernels() -> list[Extension]:
    Path(FOLDER).mkdir(parents=True, exist_ok=True)
    sources = sorted(Path("fapcore").glob("*.pyx"))
    return cythonize(
        [
            *(extension(path.stem, path.as_posix()) for path in sources),
            # Cython writes its memoryview runtime once, here, instead of into each module.
            extension("_cyutility", f"{FOLDER}/_cyutility.c"),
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
        options={"build": {"build_base": FOLDER}, "build_ext": {"parallel": JOBS}},
    )
