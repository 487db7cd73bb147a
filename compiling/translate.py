"""Rewrites a module's annotations as Cython's declarations. Every statement stays as it is, on its own line."""

import ast
import copy
import re
from itertools import accumulate

from compiling.sources import OBJECT, ROWS, SCALARS, Class, Function, Module

_C_NUMBERS = {"inf": "INFINITY", "nan": "NAN"}
_OPEN_CLASSES = ("Outlook",)  # users' policies may keep things of their own on it
_SCALAR = re.compile(rf"\b({'|'.join(SCALARS.values())})\b")


def translate(module: Module) -> tuple[str, str]:
    """The texts of the module's .pyx and .pxd files."""
    return _Translation(module).texts()


class _Translation:
    def __init__(self, module: Module) -> None:
        self._module, self._classes = module, module.package.classes
        self._source = module.text.encode()
        self._line_starts = [0, *accumulate(map(len, self._source.splitlines(keepends=True)))]
        self._edits: list[tuple[int, int, str]] = []
        self._declarations: list[str] = []
        self._called = {node.func for node in ast.walk(module.tree) if isinstance(node, ast.Call)}
        methods = {name for each in self._classes.values() for name, node in each.methods.items() if _is_plain(node)}
        self._methods = methods - {name for each in self._classes.values() for name in each.attributes}

    def texts(self) -> tuple[str, str]:
        for node in self._module.tree.body:
            if isinstance(node, ast.ClassDef):
                self._class(self._module.classes[node.name])
            elif isinstance(node, Function):
                self._function(node, None)
            elif isinstance(node, ast.ImportFrom):
                self._import(node)
        parts, position = [], 0
        for start, end, text in sorted(self._edits):
            assert start >= position, f"{self._module.name}: two edits overlap at {text!r}"
            parts += [self._source[position:start].decode(), text]
            position = end
        code = "".join([*parts, self._source[position:].decode()])
        words = set(re.findall(r"\w+", "\n".join([*self._declarations, *(text for _, _, text in self._edits)])))
        imports = [
            f"from {each.module.name} cimport {name}"
            for name, each in self._classes.items()
            if name in words and each.module is not self._module
        ]
        return code, "\n".join(
            ["cimport cython", "from libc.math cimport INFINITY, NAN", *imports, *self._declarations, ""]
        )

    def _import(self, node: ast.ImportFrom) -> None:
        """Cython wants a compiled class from the module that defines it."""
        homes = [
            self._module.home_of(alias.name)[0].name if alias.name in self._classes else node.module
            for alias in node.names
        ]
        if set(homes) != {node.module}:
            lines = [f"from {home} import {ast.unparse(alias)}" for home, alias in zip(homes, node.names, strict=True)]
            self._replace(node, "; ".join(lines))

    def _class(self, kind: Class) -> None:
        node = kind.node
        if kind.is_compiled:
            header = f"cdef class {kind.name}{f'({kind.base_name})' if kind.base_name else ''}:"
            self._replace_header(node, header)
            self._declare_attributes(kind, header)
            if ast.get_docstring(node):  # where `inspect.signature` looks for that of a class in C
                start = self._span(node.body[0])[0] + len('"""')
                self._edits.append((start, start, rf"{kind.name}({_parameters(kind)})\n--\n\n"))
            for decorator in node.decorator_list:
                self._replace(decorator, re.sub(r"slots=True(, )?", "", ast.unparse(decorator)))
        for statement in node.body:
            if isinstance(statement, Function):
                self._function(statement, kind)
            elif kind.is_compiled and isinstance(statement, ast.Assign):
                name = ast.unparse(statement.targets[0])
                assert name not in kind.attributes, f"{kind.name}.{name} is set on the class and on its objects"
                if name == "__slots__":
                    self._replace(statement, "pass")
            elif kind.is_compiled and isinstance(statement, ast.AnnAssign):
                if node.decorator_list:  # a dataclass's field
                    self._replace(statement.annotation, self._annotation(statement.annotation))
                else:
                    self._replace(statement, "pass")
        if kind.is_compiled and len(kind.bases) < len(node.bases):  # what `Generic` gave it
            end = self._offset(node.end_lineno or 0, node.end_col_offset or 0)
            self._edits.append((end, end + 1, "\n    __class_getitem__ = classmethod(lambda cls, _: cls)"))

    def _declare_attributes(self, kind: Class, header: str) -> None:
        access = "readonly" if "frozen=True" in map(ast.unparse, ast.walk(kind.node)) else "public"
        rows_last = sorted(kind.attributes.items(), key=lambda item: item[1] in ROWS.values())  # they are large
        lines = [f"cdef {access} {c_type} {name}" for name, c_type in rows_last]
        if kind.name in _OPEN_CLASSES:
            lines += ["cdef dict __dict__", "cdef object __weakref__"]
        self._declarations += [header, *(f"    {line}" for line in lines or ["pass"])]

    def _function(self, node: Function, owner: Class | None) -> None:
        arguments = node.args
        is_c = self._is_c_function(node, owner)
        defaults = [None] * (len(arguments.args) - len(arguments.defaults)) + [*arguments.defaults]
        written, declared = [], []
        for argument, default in zip(arguments.args, defaults, strict=True):
            written.append(self._argument(argument) + (f"={ast.unparse(default)}" if default else ""))
            declared.append(self._argument(argument) + ("=*" if default else ""))
        if arguments.vararg or arguments.kwonlyargs:
            written.append(f"*{arguments.vararg.arg if arguments.vararg else ''}")
        for argument, default in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True):
            written.append(self._argument(argument) + (f"={ast.unparse(default)}" if default else ""))
        assert not [*filter(None, [arguments.kwarg]), *arguments.posonlyargs], f"{node.name} cannot be translated"
        start = f"cpdef {self._returned(node)} {node.name}" if is_c else f"def {node.name}"
        self._replace_header(node, f"{start}({', '.join(written)}):")
        if is_c:
            self._declarations.append(f"{'    ' if owner else ''}{start}({', '.join(declared)})")
        local_names = {each.arg for each in ast.walk(node) if isinstance(each, ast.arg)}
        for statement in node.body:
            self._body(statement, owner if owner and owner.is_compiled else None, local_names)

    def _is_c_function(self, node: Function, owner: Class | None) -> bool:
        """Whether compiled callers can skip Python's way of calling. A method can only if all its namesakes can."""
        if owner is None:
            return _is_plain(node)
        if not owner.is_compiled:
            return False
        root = [owner, *owner.ancestors][-1]
        family = [each for each in self._classes.values() if root in (each, *each.ancestors)]
        return all(_is_plain(each.methods[node.name]) for each in family if node.name in each.methods)

    def _body(self, node: ast.AST, owner: Class | None, local_names: set[str]) -> None:
        match node:
            case ast.Attribute(value=ast.Name(id="math"), attr=name) if name in _C_NUMBERS:
                self._replace(node, _C_NUMBERS[name])
                return
            case ast.Name(id=name, ctx=ast.Load()) if name not in local_names:
                if (value := self._module.constant(name)) is not None:
                    self._replace(node, f"({value!r})")
            case ast.Attribute(value=holder, attr=name, ctx=ast.Load()) if (
                name in self._methods and node not in self._called
            ):
                # Taken from a typed object, Cython would bind the method of that type, and not a derived class's own.
                start, end = self._span(holder)
                self._edits += [(start, start, "(<object>"), (end, end, ")")]
            case ast.JoinedStr():
                return
            case ast.Call(func=ast.Attribute(value=ast.Call(func=ast.Name(id="super")), attr=name) as function):
                if owner and owner.parent and not name.startswith("__"):
                    start, end = self._span(function)
                    self._edits.append((start, end + 1, f"{owner.base_name}.{name}(self, "))
            case ast.AnnAssign(target=target, annotation=annotation, value=value):
                if isinstance(target, ast.Name):
                    self._replace(annotation, self._annotation(annotation))
                elif value:
                    self._edits.append((self._span(target)[1], self._span(annotation)[1], ""))
                else:
                    self._replace(node, "pass")
                if value:
                    self._body(value, owner, local_names)
                return
            case Function():
                self._nested(node)
                return
        for child in ast.iter_child_nodes(node):
            self._body(child, owner, local_names)

    def _nested(self, node: Function) -> None:
        self._replace_header(node, f"def {node.name}({', '.join(map(self._argument, node.args.args))}):")
        for statement in node.body:
            self._body(statement, None, {each.arg for each in node.args.args})

    def _argument(self, argument: ast.arg) -> str:
        c_type = self._module.c_type(argument.annotation)
        is_open = c_type == OBJECT or c_type.startswith("dict")  # C's `dict` would refuse one of a derived class
        return argument.arg if is_open else f"{c_type} {argument.arg}"

    def _returned(self, node: Function) -> str:
        match node.returns:
            case ast.Subscript(value=ast.Name(id="tuple"), slice=ast.Tuple(elts=items)):
                if set(kinds := [self._module.c_type(item) for item in items]) <= set(SCALARS.values()):
                    return f"({', '.join(kinds)})"
        return self._module.c_type(node.returns)

    def _annotation(self, node: ast.expr) -> str:
        return _SCALAR.sub(r"cython.\1", self._module.c_type(node))

    def _offset(self, line: int, column: int) -> int:
        return self._line_starts[line - 1] + column

    def _span(self, node: ast.expr | ast.stmt) -> tuple[int, int]:
        return self._offset(node.lineno, node.col_offset), self._offset(node.end_lineno or 0, node.end_col_offset or 0)

    def _replace(self, node: ast.expr | ast.stmt, text: str) -> None:
        self._put(*self._span(node), text)

    def _replace_header(self, node: ast.ClassDef | Function, text: str) -> None:
        start = self._span(node)[0]
        end = re.compile(rb":( *#.*)?$|: \.\.\.$", re.MULTILINE).search(self._source, start)
        assert end
        self._put(start, end.start() + 1, text)

    def _put(self, start: int, end: int, text: str) -> None:
        """Lines keep their numbers, so that a traceback shows the right one."""
        self._edits.append((start, end, text + "\n" * self._source.count(b"\n", start, end)))


def _parameters(kind: Class) -> str:
    """Those of the class's constructor, without their types."""
    if kind.node.decorator_list:
        fields = [(each.target, each.value) for each in kind.node.body if isinstance(each, ast.AnnAssign)]
        return ", ".join(ast.unparse(name) + (f"={_literal(value)}" if value else "") for name, value in fields)
    maker = next((each.methods["__init__"] for each in (kind, *kind.ancestors) if "__init__" in each.methods), None)
    if maker is None:
        return ""
    arguments = copy.deepcopy(maker.args)
    del arguments.args[0]
    for argument in (*arguments.args, *arguments.kwonlyargs):
        argument.annotation = None
    return ast.unparse(arguments)


def _literal(default: ast.expr) -> str:
    return ast.unparse(default) if isinstance(default, ast.Constant | ast.Attribute) else "..."


def _is_plain(node: Function) -> bool:
    """Cython has no C form for a generator or a closure."""
    inner = (ast.Yield, ast.YieldFrom, ast.Lambda, ast.GeneratorExp, Function)
    is_special = node.decorator_list or node.args.vararg or node.args.kwonlyargs or node.name.startswith("__")
    return not is_special and not any(isinstance(each, inner) for part in node.body for each in ast.walk(part))
