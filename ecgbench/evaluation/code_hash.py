"""A fingerprint of the code behind a component, so that editing the code invalidates what it made."""

import ast
import hashlib
import os
import sys
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec, resolve_name
from pathlib import Path

_DISTRIBUTIONS = {"sklearn": "scikit-learn"}


def code_hash(*modules: str) -> str:
    """Covers these modules, all that they import from their own package, the data files that they name, and
    the versions of the libraries that they import."""
    parts: dict[str, str] = {}
    pending = list(modules)
    while pending:
        module = pending.pop()
        if module in parts or not (path := _path_of(module)):
            continue
        status = path.stat()
        parts[module], imported, neighbours = _read(module, path, status.st_mtime_ns, status.st_size)
        for name in neighbours:
            if (data := path.with_name(name)).is_file():
                parts[f"{module}:{name}"] = hashlib.sha256(data.read_bytes()).hexdigest()
        for name in imported:
            package = name.partition(".")[0]
            if package == module.partition(".")[0]:
                # The public API's own module names every other, and computes nothing.
                pending += [name] if name != "ecgbench" else []
            elif package not in sys.stdlib_module_names and package != "ecgbench":
                parts[f"library {package}"] = library_version(package)
    return hashlib.sha256(repr(sorted(parts.items())).encode()).hexdigest()


@cache
def library_version(package: str) -> str:
    try:
        return version(_DISTRIBUTIONS.get(package, package))
    except PackageNotFoundError:
        return ""


def _path_of(module: str) -> Path | None:
    """A module's source file, found without running any of its packages."""
    package, *inner = module.split(".")
    try:
        spec = find_spec(package)
    except (ImportError, ValueError):
        return None
    if spec and not inner:
        return Path(spec.origin) if spec.has_location and spec.origin else None
    for root in (spec and spec.submodule_search_locations) or []:
        base = Path(root, *inner)
        for path in (base / "__init__.py", base.with_suffix(".py")):
            if path.is_file():
                return path
    return None


@lru_cache(maxsize=1024)
def _read(module: str, path: Path, modified_ns: int, size: int) -> tuple[str, list[str], list[str]]:
    """A file's hash, the modules it may import, and the files it mentions. Time and size key the memo."""
    content = path.read_bytes()
    digest = hashlib.sha256(content).hexdigest()
    if path.suffix != ".py":
        return digest, [], []
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    names = sorted(neighbour.name for neighbour in path.parent.iterdir())
    neighbours = [name for name in names if any(os.fsencode(q + name + q) in content for q in "\"'")]
    return digest, sorted(set(_imports(ast.parse(content), package))), neighbours


def _imports(node: ast.AST, package: str) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and (package or not node.level):
        base = resolve_name("." * node.level + (node.module or ""), package)
        yield base
        yield from (f"{base}.{alias.name}" for alias in node.names)
    # Only statements can import, and they are a small part of the tree.
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, block, ()):
            yield from _imports(child, package)
