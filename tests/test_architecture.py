import ast
from pathlib import Path

import etlbench

#: A layer imports only those before it.
LAYERS = ["numerics", "views", "metrics", "datasets", "methods", "experiment", "report", "cli"]


def test_imports_go_one_way():
    root, seen = Path(etlbench.__file__).parent, 0
    for rank, layer in enumerate(LAYERS):
        for path in [*root.glob(f"{layer}.py"), *root.glob(f"{layer}/**/*.py")]:
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.ImportFrom) and node.module.startswith("etlbench."):
                    seen += 1
                    assert node.module.split(".")[1] not in LAYERS[rank + 1 :], path
    assert seen > 100


def test_the_public_names():
    assert etlbench.__all__ == ["ETLMSC", "InputError", "load_dataset", "make_estimator"]
    assert all(callable(getattr(etlbench, name)) for name in etlbench.__all__)
