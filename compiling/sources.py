"""What the package's source says about its names: constants, classes, and the C type of each annotation.

Nothing is imported, since the package's dependencies are not there while it is being installed.
"""

import ast
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

OBJECT = "object"
SCALARS = {"float": "double", "int": "Py_ssize_t", "bool": "bint"}
ROWS = {"FloatRow": "double[::1]", "IntRow": "Py_ssize_t[::1]"}
_CONTAINERS = ("list", "dict", "set", "tuple")

Function = ast.FunctionDef


class Package:
    """The modules that are compiled, and those that they take names from."""

    def __init__(self, root: Path, compiled: list[str]) -> None:
        self.root, self.compiled = root, compiled
        self.modules: dict[str, Module] = {}
        self.files_used: set[Path] = set()
        """The files, besides the compiled ones, whose constants the machine code holds."""

    def __getitem__(self, name: str) -> "Module":
        if name not in self.modules:
            path = self.root.joinpath(*name.split("."))
            self.modules[name] = Module(self, name, path / "__init__.py" if path.is_dir() else path.with_suffix(".py"))
        return self.modules[name]

    @cached_property
    def classes(self) -> dict[str, "Class"]:
        """The classes that become C structures."""
        found = [each for name in self.compiled for each in self[name].classes.values() if each.is_compiled]
        by_name = {each.name: each for each in found}
        assert len(by_name) == len(found), "two compiled classes have one name"
        return by_name


class Module:
    """One file."""

    def __init__(self, package: Package, name: str, path: Path) -> None:
        self.package, self.name, self.path = package, name, path
        self.text = path.read_text(encoding="utf-8")
        self.tree = ast.parse(self.text)
        self.classes = {node.name: Class(self, node) for node in self.tree.body if isinstance(node, ast.ClassDef)}
        self._imports = {
            alias.asname or alias.name: (node.module, alias.name)
            for node in self.tree.body
            if isinstance(node, ast.ImportFrom) and node.module and node.module.startswith("simwarehouse.")
            for alias in node.names
        }
        self._assignments = {
            target.id: node
            for node in self.tree.body
            if isinstance(node, ast.Assign)
            for target in ast.walk(node.targets[0])
            if isinstance(target, ast.Name)
        }

    def home_of(self, name: str) -> tuple["Module", str]:
        """The module that defines a name, and what it is called there."""
        if name not in self._imports:
            return self, name
        module, original = self._imports[name]
        return self.package[module].home_of(original)

    def constant(self, name: str) -> float | None:
        """The value of a name in capitals, if it is a number that follows from plain arithmetic."""
        home, name = self.home_of(name)
        if not name.isupper() or not (statement := home._assignments.get(name)):
            return None
        names = {node.id for node in ast.walk(statement.value) if isinstance(node, ast.Name)} - {name}
        values: dict[str, object] = {each: value for each in names if (value := home.constant(each)) is not None}
        with suppress(NameError):
            exec(ast.unparse(statement), {"__builtins__": {"range": range}, "math": math}, values)
        number = values.get(name)
        if isinstance(number, bool) or not isinstance(number, int | float) or not math.isfinite(number):
            return None
        self.package.files_used.add(home.path)
        return number

    def class_named(self, node: ast.expr) -> "Class | None":
        node = node.value if isinstance(node, ast.Subscript) else node
        if not isinstance(node, ast.Name):
            return None
        home, name = self.home_of(node.id)
        return home.classes.get(name) if home.name in self.package.compiled else None

    def c_type(self, node: ast.expr | None) -> str:
        """The C type for an annotation. Anything that has none stays a Python object."""
        match node:
            case ast.Constant(value=str(text)):
                return self.c_type(ast.parse(text, mode="eval").body)
            case ast.BinOp(left=kind, right=ast.Constant(value=None)):
                return _nullable(self.c_type(kind))
            case ast.Name(id=name) if name in SCALARS or name in ROWS:
                return (SCALARS | ROWS)[name]
            case ast.Name(id="bytes"):
                return "bytes"
            case ast.Subscript(value=ast.Name(id=name), slice=inner) if name in _CONTAINERS:
                return self._container(name, inner.elts if isinstance(inner, ast.Tuple) else [inner])
            case ast.Name() | ast.Subscript() if kind_of := self.class_named(node):
                return kind_of.c_type
            case ast.Name(id=name):
                home, name = self.home_of(name)
                alias = home._assignments.get(name)
                if alias and home.name in self.package.compiled and isinstance(alias.value, ast.Subscript):
                    return home.c_type(alias.value)
        return OBJECT

    def _container(self, name: str, items: list[ast.expr]) -> str:
        kinds = ["..." if ast.unparse(item) == "..." else self.c_type(item) for item in items]
        if name == "dict":  # Cython would take the None from `get` for a number too
            kinds = [_nullable(kind) for kind in kinds]
        if name == "tuple" and set(kinds) <= {*SCALARS.values(), "..."}:  # Cython would make a structure of it
            return name
        return name if set(kinds) <= {OBJECT, "..."} else f"{name}[{', '.join(kinds)}]"


def _nullable(kind: str) -> str:
    return OBJECT if kind in (*SCALARS.values(), *ROWS.values()) else kind


@dataclass(eq=False)
class Class:
    """A class. It becomes a C structure if it derives only from another such class, from `dict` or from `list`."""

    module: Module
    node: ast.ClassDef

    @property
    def name(self) -> str:
        return self.node.name

    @cached_property
    def bases(self) -> list[ast.expr]:
        return [base for base in self.node.bases if not ast.unparse(base).startswith("Generic[")]

    @cached_property
    def parent(self) -> "Class | None":
        parent = self.module.class_named(self.bases[0]) if self.bases else None
        return parent if parent and parent.is_compiled else None

    @cached_property
    def base_name(self) -> str:
        return ast.unparse(self.bases[0]).partition("[")[0] if self.bases else ""

    @cached_property
    def is_compiled(self) -> bool:
        if self.parent is None:
            return len(self.bases) < 2 and self.base_name in ("", "dict", "list")
        # In a diamond of classes, `super()` does not always mean the parent.
        shared = [each for each in self.module.classes.values() if len(each.bases) > 1]
        return self not in shared and all(each.base_name != self.name for each in shared)

    @property
    def c_type(self) -> str:
        return self.name if self.is_compiled else self.parent.name if self.parent else OBJECT

    @property
    def ancestors(self) -> list["Class"]:
        return [self.parent, *self.parent.ancestors] if self.parent else []

    @cached_property
    def methods(self) -> dict[str, Function]:
        return {node.name: node for node in self.node.body if isinstance(node, Function)}

    @cached_property
    def attributes(self) -> dict[str, str]:
        """Those that it adds to its parent's. Each has the type of its annotation, or else of its first value."""
        found: dict[str, str] = {}
        for node in self.node.body:
            if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
                found[node.target.id] = self.module.c_type(node.annotation)
        for method in self.methods.values():
            arguments = [*method.args.args, *method.args.kwonlyargs]
            known = {each.arg: self.module.c_type(each.annotation) for each in arguments}
            for target, value, annotation in _assignments(method):
                kind = self.module.c_type(annotation) if annotation else self._type_of(value, known, found)
                match target:
                    case ast.Name(id=name):
                        known.setdefault(name, kind)
                    case ast.Attribute(value=ast.Name(id="self"), attr=name) if not self.inherits(name):
                        found.setdefault(name, kind)
        return {name: kind for name, kind in found.items() if name not in self.methods}

    def inherits(self, attribute: str) -> str | None:
        return next((each.attributes[attribute] for each in self.ancestors if attribute in each.attributes), None)

    def _type_of(self, value: ast.expr | None, known: dict[str, str], own: dict[str, str]) -> str:
        match value:
            case ast.Constant(value=constant):
                return SCALARS.get(type(constant).__name__, OBJECT)
            case ast.Attribute(value=ast.Name(id="math")):
                return SCALARS["float"]
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return self._type_of(operand, known, own)
            case ast.Name(id=name):
                return known.get(name) or SCALARS.get(type(self.module.constant(name)).__name__, OBJECT)
            case ast.Attribute(value=ast.Name(id="self"), attr=name):
                return own.get(name) or self.inherits(name) or OBJECT
            case ast.Attribute(value=owner, attr=name):
                kind = self.module.package.classes.get(self._type_of(owner, known, own))
                if kind and kind is not self:
                    return kind.attributes.get(name) or kind.inherits(name) or OBJECT
            case ast.Call(func=ast.Name(id="len")):
                return SCALARS["int"]
            case ast.Call(func=ast.Name(id="isinstance")):
                return SCALARS["bool"]
            case ast.Call(func=function):
                return self.module.c_type(function)
            case ast.UnaryOp(op=ast.Not()) | ast.Compare(ops=[ast.Is() | ast.IsNot() | ast.In()]):
                return SCALARS["bool"]
        return OBJECT


def _assignments(function: Function) -> Iterator[tuple[ast.expr, ast.expr | None, ast.expr | None]]:
    """In the order of the text: each target, its value if that can be told, and its annotation."""
    statements = [node for node in ast.walk(function) if isinstance(node, ast.Assign | ast.AnnAssign)]
    for node in sorted(statements, key=lambda node: node.lineno):
        if isinstance(node, ast.AnnAssign):
            yield node.target, node.value, node.annotation
            continue
        for target in node.targets:
            if not isinstance(target, ast.Tuple):
                yield target, node.value, None
            elif isinstance(node.value, ast.Tuple) and len(node.value.elts) == len(target.elts):
                yield from ((part, value, None) for part, value in zip(target.elts, node.value.elts, strict=True))
            else:
                yield from ((part, None, None) for part in target.elts)
