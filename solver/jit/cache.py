"""Where machine code is kept, and the key that tells when it is out of date."""

import ast
import atexit
import functools
import hashlib
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

import llvmlite.binding as llvm
import numba
import platformdirs
from numba.core import config

KEY_LENGTH = 16  # hexadecimal digits
SHARED_MEMORY = "/dev/shm"  # writable even in a container with a read-only root and no /tmp of its own
# After a blank line, so that a function is not parted from its decorator.
FIRST_LINE_OF_FUNCTION = re.compile(rb"\n\n(@|def |class )")


@functools.cache
def cache_root() -> Path:
    """`JOBSHOP_CACHE_DIR`, or else the user's cache folder, or a private mirror where that is read-only."""
    folder = Path(os.environ.get("JOBSHOP_CACHE_DIR") or platformdirs.user_cache_dir("jobshop"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = _writable_mirror(folder)
        os.environ["JOBSHOP_CACHE_DIR"] = str(folder)  # for child processes
    return folder


def _writable_mirror(read_only: Path) -> Path:
    """A private folder with a link to each file of this one, since numba ignores a cache that it cannot write to.

    numba saves a file by renaming a new one over it, so it never writes through a link.
    """
    # Cached code is executed, so a guessable shared folder will not do.
    try:
        mirror = Path(tempfile.mkdtemp(prefix="jobshop-kernels-"))
    except OSError:
        mirror = Path(tempfile.mkdtemp(prefix="jobshop-kernels-", dir=SHARED_MEMORY))
    atexit.register(_remove_mirror, mirror, os.getpid())
    for parent, _, names in os.walk(read_only):
        inside = mirror / Path(parent).relative_to(read_only)
        inside.mkdir(exist_ok=True)
        for name in names:
            if not name.endswith(".lock"):  # a lock is opened for writing
                (inside / name).symlink_to(Path(parent, name).absolute())
    return mirror


def _remove_mirror(mirror: Path, owner: int) -> None:
    if os.getpid() == owner:  # a forked child inherits this hook, and may end first
        shutil.rmtree(mirror, ignore_errors=True)


@functools.cache
def fingerprint(module: str) -> str:
    """A hash of a loaded module, of all that it imports from its own package, and of the compiler's settings.

    numba watches only a kernel's own file, so by itself it would run stale code after an edit to a helper.
    """
    package = module.partition(".")[0]
    root = Path(sys.modules[package].__path__[0]).parent
    sources, pending = set[Path](), [_source_of(root, module)]
    while pending:
        if (source := pending.pop()) and source not in sources:
            sources.add(source)
            pending += _imported_sources(root, package, source)
    digest = hashlib.sha256(repr((_compiler_settings(), root)).encode())
    for source in sorted(sources):
        digest.update(_content(source))
    return digest.hexdigest()[:KEY_LENGTH]


@functools.cache
def _compiler_settings() -> tuple[object, ...]:
    settings = vars(config)  # numba makes these attributes at run time
    processor = settings["CPU_NAME"] or llvm.get_host_cpu_name() + llvm.get_host_cpu_features().flatten()
    return numba.__version__, sys.version, settings["BOUNDSCHECK"], processor


@functools.cache
def _content(source: Path) -> bytes:
    return source.read_bytes()


@functools.cache
def _imported_sources(root: Path, package: str, source: Path) -> list[Path | None]:
    """Only imports at the top level count, since a kernel can see no others."""
    names: list[str] = []
    for statement in _top_level(ast.parse(_up_to_last_import(_content(source)))):
        if isinstance(statement, ast.Import):
            names += [alias.name for alias in statement.names]
        elif isinstance(statement, ast.ImportFrom):
            parents = source.relative_to(root).parts[: -statement.level] if statement.level else ()
            origin = ".".join(filter(None, (*parents, statement.module)))
            names += [origin, *(f"{origin}.{alias.name}" for alias in statement.names)]  # a name may be a module
    return [_source_of(root, name) for name in names if name.partition(".")[0] == package]


def _up_to_last_import(code: bytes) -> bytes:
    """Without the functions that follow it, since every process would have to parse them as it starts."""
    definition = FIRST_LINE_OF_FUNCTION.search(code, max(0, code.rfind(b"import ")))
    return code[: definition.start()] if definition else code


def _top_level(parent: ast.AST) -> list[ast.AST]:
    """The statements outside functions and classes, those under an `if` or a `try` included."""
    found: list[ast.AST] = []
    for child in ast.iter_child_nodes(parent):
        if not isinstance(child, ast.FunctionDef | ast.ClassDef | ast.expr):
            found += [child, *_top_level(child)]
    return found


def _source_of(root: Path, module: str) -> Path | None:
    base = root.joinpath(*module.split("."))
    return next((path for path in (base.with_suffix(".py"), base / "__init__.py") if path.is_file()), None)
