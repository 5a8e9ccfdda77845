"""A chapter's own functions, for `make results` and the tests, without running the chapter."""

import ast
from pathlib import Path
from types import SimpleNamespace


def definitions(name):
    """Its imports, its plain functions, and its constants in capitals."""
    path = Path(__file__).parents[1] / "notebooks" / f"{name}.py"
    tree, found = ast.parse(path.read_text(encoding="utf-8")), {}
    tree.body = [
        node
        for node in tree.body
        if isinstance(node, ast.Import | ast.ImportFrom)
        or (isinstance(node, ast.FunctionDef) and not node.decorator_list)
        or (isinstance(node, ast.Assign) and ast.unparse(node.targets[0]).isupper())
    ]
    exec(compile(tree, path, "exec"), found)
    return SimpleNamespace(**found)
