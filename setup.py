"""Builds the Cython kernels. FAPCORE_CHECKED=1 adds bounds checks, ASan and UBSan."""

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
    return Extension(
        f"fapcore.{name}",
        [source],
        include_dirs=["fapcore"],
        depends=sorted(str(header) for header in Path("fapcore").glob("*.h")),
        extra_compile_args=compile_flags,
        extra_link_args=link_flags,
    )


Path(FOLDER).mkdir(parents=True, exist_ok=True)
kernels = [extension(path.stem, path.as_posix()) for path in sorted(Path("fapcore").glob("*.pyx"))]
setup(
    ext_modules=cythonize(
        # Cython writes its memoryview runtime once, into _cyutility, instead of into each module.
        [*kernels, extension("_cyutility", f"{FOLDER}/_cyutility.c")],
        shared_utility_qualified_name="fapcore._cyutility",
        build_dir=FOLDER,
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
    ),
    options={"build": {"build_base": FOLDER}, "build_ext": {"parallel": JOBS}},
)
