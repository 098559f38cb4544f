"""The layers of docs/architecture.md."""

import ast
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import etlbench
from etlbench.methods.registry import BUILT_IN

#: A layer imports only those before it. The last is the package's own `__init__`.
LAYERS = """
    errors files runtime numerics.linalg tensor numerics.graph numerics.solvers numerics.fusion
    numerics metrics views datasets methods fitting experiment analysis
    report.render report studies clustering api cli __main__
""".split()  # noqa: SIM905
ROOT = Path(etlbench.__file__).parent
PATHS = {
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in ROOT.rglob("*.py")
}
TREES = {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in PATHS.items()}


def imports(tree, package):
    """The package's modules that it imports, in any form and at any depth."""
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            wanted = [f"{base}.{alias.name}" for alias in node.names if alias.name != "__version__"]
            names += [name if name in PATHS else base for name in wanted]
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(
            ("import_module", "__import__")
        ):
            literals = [first.value for first in node.args[:1] if isinstance(first, ast.Constant)]
            names += [resolve_name(name, package) for name in literals]
    return set(names) & set(PATHS)


GRAPH = {
    name: imports(tree, name if PATHS[name].stem == "__init__" else name.rpartition(".")[0])
    for name, tree in TREES.items()
}


def rank(module):
    """It fails for a module that has no layer."""
    layers = [*(f"etlbench.{layer}." for layer in LAYERS), "etlbench.."]
    name = "etlbench.." if module == "etlbench" else f"{module}."
    return next(place for place, layer in enumerate(layers) if name.startswith(layer))


@pytest.mark.parametrize(
    "line",
    [
        "import etlbench.cli.main",
        "import os, etlbench.cli.main as entry",
        "from etlbench.cli.main import main",
        "from etlbench.cli import main",
        "from ..cli import main",
        "def later():\n    from ..cli.main import main",
        "importlib.import_module('etlbench.cli.main')",
        "__import__('etlbench.cli.main')",
    ],
)
def test_every_form_of_import_is_seen(line):
    assert imports(ast.parse(line), "etlbench.datasets") == {"etlbench.cli.main"}


def test_imports_go_one_way():
    assert sum(map(len, GRAPH.values())) > 500
    assert not [(a, b) for a, imported in GRAPH.items() for b in imported if rank(b) > rank(a)]


def test_no_imports_go_round_in_a_circle():
    assert len([*TopologicalSorter(GRAPH).static_order()]) == len(GRAPH)  # or it names the circle


def test_no_folder_is_crowded():
    """The methods' own files do not count, as each method adds one."""
    of_methods = {method.target.partition(":")[0] for method in BUILT_IN.values()}
    counted = (path for name, path in PATHS.items() if name not in of_methods)
    folders = Counter(path.parent for path in counted if path.stem != "__init__")
    assert max(folders.values()) <= 20


def test_no_layer_above_the_methods_spells_one_s_name():
    """What it needs to know is an attribute of the method."""
    above = [name for name in TREES if rank(name) > rank("etlbench.methods")]
    assert not [
        (name, node.lineno)
        for name in above
        for node in ast.walk(TREES[name])
        if isinstance(node, ast.Constant) and node.value in BUILT_IN
    ]


@pytest.mark.slow
def test_cluster_reaches_its_data_without_the_experiment_s_configs(toy):
    script = (
        "import sys; from etlbench.cli.main import main\n"
        "main('cluster toy.mat -k 3'.split(), standalone_mode=False)\n"
        "assert 'etlbench.experiment.config' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
    assert Path("clusters.csv").is_file()
