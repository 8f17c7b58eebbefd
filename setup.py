"""Builds the Cython engine in ext/ into the package tricluster_cli.engine."""

import multiprocessing
import os
import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SOURCES = Path("ext")
STAGE = Path("build", "cython")
PACKAGE = STAGE / "tricluster_cli" / "engine"
# Where processes are spawned and not forked, each would run this file again.
WORKERS = os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0

# A fused multiply-add rounds differently, and results must not depend on the processor.
FLAGS = ["-std=c++17", "-O3", "-g0", "-ffp-contract=off"]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "auto_pickle": False,
}


def stage_sources() -> list[Path]:
    """Cython finds a module's .pxd by its package path, so ext/ is copied to a folder of that shape."""
    shutil.copytree(SOURCES, PACKAGE, dirs_exist_ok=True)
    sources = [PACKAGE / source.relative_to(SOURCES) for source in sorted(SOURCES.rglob("*.pyx"))]
    for folder in {PACKAGE.parent, *(source.parent for source in sources)}:
        if not (folder / "__init__.py").exists():
            (folder / "__init__.py").touch()
    return sources


modules = [
    Extension(
        ".".join(source.relative_to(STAGE).with_suffix("").parts),
        [str(source)],
        language="c++",
        include_dirs=[str(SOURCES)],
        depends=[str(header) for header in SOURCES.rglob("*.h")],
        extra_compile_args=FLAGS + os.environ.get("TRICLUSTER_CXXFLAGS", "").split(),
    )
    for source in stage_sources()
]
setup(
    ext_modules=cythonize(modules, include_path=[str(STAGE)], compiler_directives=DIRECTIVES, nthreads=WORKERS),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
