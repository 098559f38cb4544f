"""Finding the imports of a module from its source text, without running the module."""

import ast
from collections.abc import Iterator
from functools import lru_cache
from importlib.util import resolve_name

_IMPORTERS = ("import_module", "__import__")


@lru_cache(maxsize=4096)
def imported_names(source: bytes, package: str) -> list[str]:
    """Return the names of the modules that a source file may import.

    `package` is the package that holds the file, and is needed to resolve relative imports.
    """
    return list(_parse_imports(source, package))


def _parse_imports(source: bytes, package: str) -> Iterator[str]:
    """Yield the names that the source may import.

    Some names may be functions or classes. That does no harm, as no module is found for them.
    """
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except SyntaxError:  # the fit will report the error, if it imports this file
        return
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level <= package.count(".") + bool(package):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (module, *(f"{module}.{alias.name}" for alias in node.names))
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(_IMPORTERS):
            names = [str(first.value) for first in node.args[:1] if isinstance(first, ast.Constant)]
            yield from (package + name if name.startswith(".") else name for name in names)
