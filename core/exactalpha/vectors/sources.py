"""A digest of all the source that can be compiled into a module's kernels."""

import ast
import functools
import hashlib
import importlib.util
from pathlib import Path


@functools.cache
def source_digest(module: str, file: Path) -> str:
    """Digest the module, and those in its top package that it imports, directly or through others.

    A kernel can use no function or constant of the package in any other way. The digest is taken once, as the
    module is imported, so that it describes the code in memory even if the files are replaced later.
    """
    depth = module.count(".") + (file.name == "__init__.py")
    root, top = file.parents[depth], module.partition(".")[0]
    digests: dict[Path, bytes] = {}
    waiting = [file]
    while waiting:
        path = waiting.pop()
        if path in digests:
            continue
        digests[path], names = _contents(path, ".".join(path.parent.relative_to(root).parts))
        for name in names:
            if name.partition(".")[0] == top:
                place = root.joinpath(*name.split("."))
                waiting += filter(Path.is_file, [place.with_suffix(".py"), place / "__init__.py"])
    return hashlib.sha256(b"".join(digests[path] for path in sorted(digests))).hexdigest()


@functools.cache
def _contents(path: Path, package: str) -> tuple[bytes, list[str]]:
    """The digest of a file, and the names in its imports that may be modules."""
    source = path.read_bytes()
    names: list[str] = []
    waiting: list[ast.AST] = [ast.parse(source)]
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names += [origin, *(f"{origin}.{alias.name}" for alias in node.names)]
        elif not isinstance(node, ast.expr):  # which holds no import, and most of the nodes
            waiting += ast.iter_child_nodes(node)
    return hashlib.sha256(source).digest(), names
