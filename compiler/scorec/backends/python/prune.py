"""Removes from a module the private definitions and the imports that nothing in it uses."""

import ast


def without_unused(source: str) -> str:
    """The source of scorer.py with only the helpers that this card needs."""
    statements = ast.parse(source).body
    private = {name: each for each in statements if (name := _defined(each)).startswith("_")}
    used: set[str] = set()
    pending = [each for each in statements if _defined(each) not in private]
    while pending:
        found = {node.id for node in ast.walk(pending.pop()) if isinstance(node, ast.Name)} - used
        used |= found
        pending += [private[name] for name in found if name in private]

    lines = source.split("\n")
    for each in reversed(statements):
        start = each.lineno - 1
        end = each.end_lineno or each.lineno
        if isinstance(each, ast.Import | ast.ImportFrom) and getattr(each, "module", "") != "__future__":
            each.names = [alias for alias in each.names if alias.name in used]
            lines[start:end] = [ast.unparse(each)] if each.names else []
        elif _defined(each) in private and _defined(each) not in used:
            while not lines[start - 1]:
                start -= 1
            del lines[start:end]
    return "\n".join(lines)


def _defined(statement: ast.stmt) -> str:
    match statement:
        case ast.FunctionDef(name=name) | ast.Assign(targets=[ast.Name(id=name)]):
            return name
    return ""
