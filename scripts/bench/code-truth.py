"""What Jedi says of a Python code base: code-truth.py ROOT SEED COUNT. It shares nothing with heed's index."""
import ast
import hashlib
import json
import sys
from collections import defaultdict
from functools import cache
from pathlib import Path

import jedi

root, seed, count = Path(sys.argv[1]), sys.argv[2], int(sys.argv[3])
project = jedi.Project(root)
trees = {
    path.relative_to(root).as_posix(): ast.parse(path.read_bytes()) for path in sorted(root.rglob("*.py"))
}
FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


@cache
def script(file):
    return jedi.Script(path=root / file, project=project, environment=jedi.InterpreterEnvironment())


def ask(question, file, node, **options):
    """Asks about the last name of an expression. Gives the file and line of each answer."""
    line = (root / file).read_bytes().splitlines()[node.end_lineno - 1]
    column = len(line[: node.end_col_offset].decode())
    names = getattr(script(file), question)(node.end_lineno, column, **options)
    # A parameter shares the line of its function, and may share its name.
    return {(name.module_path, 0 if name.type == "param" else name.line) for name in names}


@cache
def definitions(file, node):
    return ask("goto", file, node, follow_imports=True)


classes, uses, aliases = {}, defaultdict(list), defaultdict(set)
symbols, quoted = defaultdict(list), defaultdict(set)
for file, tree in trees.items():
    for node in ast.walk(tree):
        if isinstance(node, ast.ClassDef):
            classes[root / file, node.lineno] = (file, node)
        elif isinstance(node, (ast.Name, ast.Attribute)):
            uses[node.id if isinstance(node, ast.Name) else node.attr].append((file, node))
        elif isinstance(node, ast.alias) and node.asname:
            aliases[node.name].add(node.asname)
        # Jedi does not look up a name in a quoted annotation.
        annotation = getattr(node, "annotation", None) or getattr(node, "returns", None)
        for part in ast.walk(annotation) if annotation else []:
            if isinstance(part, ast.Constant) and isinstance(part.value, str):
                quoted[part.value.split(".")[-1]].add(f"{file}:{part.lineno}")
    for node in tree.body:
        if isinstance(node, (*FUNCTIONS, ast.ClassDef)):
            symbols[file, node.name].append((node, None))
        for member in node.body if isinstance(node, ast.ClassDef) else []:
            # Python calls the special methods without naming them.
            if isinstance(member, FUNCTIONS) and not member.name.endswith("__"):
                symbols[file, f"{node.name}.{member.name}"].append((member, node))


def bases(file, owner):
    """The project's classes that this one derives from, at any depth."""
    for base in owner.bases:
        for place in definitions(file, base.value if isinstance(base, ast.Subscript) else base):
            if place in classes and classes[place][1] is not owner:
                yield place
                yield from bases(*classes[place])


def references(file, nodes):
    """The lines that use a symbol, and those with its name on which Jedi finds no definition."""
    first, owner = nodes[0]
    own = {(root / file, node.lineno) for node, _ in nodes}
    # For a property, Jedi also leads to where the class sets it.
    for node in ast.walk(owner) if owner and first.decorator_list else []:
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and ast.unparse(node) == f"self.{first.name}":
            own.add((root / file, node.lineno))
    above = set(bases(file, owner)) if owner else set()
    overridden = {
        (place[0], member.lineno)
        for place in above
        for member in classes[place][1].body
        if isinstance(member, FUNCTIONS) and member.name == first.name
    }

    def is_on_base(other, node):
        if not isinstance(node, ast.Attribute) or ast.unparse(node.value).startswith("super("):
            return False
        return bool(ask("infer", other, node.value) & above)

    lines, unknown = set(), set(quoted[first.name])
    for name in {first.name, *aliases[first.name]}:
        for other, node in uses[name]:
            found = definitions(other, node)
            if found & own or (found & overridden and is_on_base(other, node)):
                lines.add(f"{other}:{node.end_lineno}")
            elif not found:
                unknown.add(f"{other}:{node.end_lineno}")
    return sorted(lines), sorted(unknown - lines)


# Jedi is slow, so only the first symbols in the benchmark's order are looked up.
results = []
for file, name in sorted(symbols, key=lambda key: hashlib.sha256(" ".join((seed, *key)).encode()).digest()):
    lines, unknown = references(file, symbols[file, name])
    if lines:
        results.append({"file": file, "name": name, "lines": lines, "unknown": unknown})
    if len(results) == count:
        break
json.dump({"files": list(trees), "symbols": results}, sys.stdout)
