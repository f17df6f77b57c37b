"""The public names of the package, with their arguments, attributes and docstrings."""

import ast
import dataclasses
import functools
import importlib
import inspect
import pkgutil
import sys
import typing
from itertools import pairwise
from pathlib import Path

import fastsmt
from _fastsmt.decoding.sparse_feature import TEMPLATES
from fastsmt import alignment, decoding, lm, metrics, model, phrases
from fastsmt.decoding._settings import SearchSettings
from fastsmt.metrics._registry import METRICS
from fastsmt.pipeline._recipes import OPTIONAL_FEATURES
from fastsmt.tuning._registry import OPTIMIZERS

# Users get these from other calls, as they do named tuples. Their constructors may change.
MADE_FOR_USERS = (
    *(alignment.Aligner, lm.LanguageModel, phrases.PhraseTable, model.Model),
    *(decoding.Hypothesis, metrics.Score, metrics.Comparison, model.Explanation),
)


def public_modules(package=fastsmt):
    yield package
    for found in pkgutil.iter_modules(getattr(package, "__path__", [])):
        if not found.name.startswith("_"):
            yield from public_modules(importlib.import_module(f"{package.__name__}.{found.name}"))


def exports():
    """Each name in an `__all__`, and each class that only their fields lead to."""
    found = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in public_modules()
        for name in module.__all__
    }
    waiting = list(found.items())
    for name, thing in waiting:
        for field, kind in _classes_of_fields(thing):
            if kind not in found.values():
                found[f"{name}.{field}[]"] = kind
                waiting.append((f"{name}.{field}[]", kind))
    return found


def first_names():
    """The exports, without the second names of those that have several."""
    seen = {}
    for name, thing in exports().items():
        seen.setdefault(id(thing) if callable(thing) else name, (name, thing))
    return dict(seen.values())


def facts():
    """Yield (heading, fact)."""
    names = {thing: name for name, thing in first_names().items() if callable(thing)}
    for name, thing in exports().items():
        if not callable(thing):
            yield name, "constant"
        elif names[thing] != name:
            yield name, f"same as {names[thing]}"
        elif inspect.isclass(thing):
            yield from _class_facts(name, thing, names)
        else:
            yield from ((name, fact) for fact in _call_facts("function", thing))
    yield from _keyword_facts()
    # Other choices are those of a flag.
    yield from (("fastsmt.train", f"features can name {name}") for name in OPTIONAL_FEATURES)
    yield from (("fastsmt.tune", f"sparse_features can name {name}") for name in TEMPLATES)


def members(kind):
    """Its public methods, properties and class constants, but for those of others' classes."""
    return {
        name: member
        for owner in reversed(_our_classes(kind))
        for name, member in vars(owner).items()
        if (not name.startswith("_") or name in ("__call__", "__len__", "__contains__"))
        and name not in attributes(kind)
    }


@functools.cache
def attributes(kind):
    """Its instances' public attributes, each with the string that follows it in the source."""
    found = {}
    for owner in reversed(_our_classes(kind)):
        for name, member in vars(owner).items():
            if inspect.ismemberdescriptor(member) or inspect.isgetsetdescriptor(member):
                found[name] = member.__doc__
        for definition in _definitions(owner):
            for node in ast.walk(definition):
                match node:
                    case ast.Attribute(ast.Name("self"), name, ast.Store()):
                        if not isinstance(getattr(kind, name, None), property):
                            found[name] = None
            for node, following in pairwise([*definition.body, None]):
                match node, following:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found[name] = text
                    case ast.AnnAssign(ast.Name(name)), _:
                        found[name] = None
    return {name: text for name, text in found.items() if not name.startswith("_")}


def constructor(kind):
    """The Python function by which users make one, if they do."""
    if kind not in MADE_FOR_USERS and not issubclass(kind, tuple):
        for owner in _our_classes(kind):
            for name in ("__init__", "__new__"):
                if inspect.isfunction(function := unwrapped(vars(owner).get(name))):
                    return function
    return None


def unwrapped(member):
    return getattr(member, "__func__", member)


def parameters(function):
    listed = inspect.signature(function).parameters.values()
    return [each for each in listed if each.name not in ("self", "cls")]


def _is_ours(kind):
    return inspect.isclass(kind) and kind.__module__.partition(".")[0] in ("fastsmt", "_fastsmt")


def _our_classes(kind):
    return [owner for owner in kind.__mro__ if _is_ours(owner)]


def _definitions(kind):
    path = Path(sys.modules[kind.__module__].__file__)
    nodes = ast.parse(path.read_text("utf-8")).body if path.suffix == ".py" else []
    return [node for node in nodes if isinstance(node, ast.ClassDef) and node.name == kind.__name__]


def _classes_of_fields(kind):
    if inspect.isclass(kind):
        for field, annotation in inspect.get_annotations(kind).items():
            for each in typing.get_args(annotation) or [annotation]:
                if _is_ours(each) and not field.startswith("_"):
                    yield field, each


def _class_facts(name, kind, names):
    making = constructor(kind)
    yield from ((name, fact) for fact in (_call_facts("class", making) if making else ["class"]))
    for base in kind.__mro__[1:-1]:
        if base in names or base.__module__ == "builtins":
            yield name, f"subclass of {names.get(base, base.__name__)}"
    if issubclass(kind, tuple):  # one more field would break unpacking
        yield name, f"fields ({', '.join(kind._fields)})"
    else:
        yield from ((name, f"attribute {each}") for each in attributes(kind))
    for member_name, member in members(kind).items():
        heading = f"{name}.{member_name}"
        if isinstance(member, property):
            yield name, f"attribute {member_name}"
            if member.fset:
                yield name, f"attribute {member_name} can be set"
        elif inspect.isfunction(unwrapped(member)):
            sort = "method" if inspect.isfunction(member) else type(member).__name__
            yield from ((heading, fact) for fact in _call_facts(sort, unwrapped(member)))
        elif callable(member):
            yield heading, "compiled method"
        else:
            yield name, f"constant {member_name}"


def _call_facts(sort, function):
    listed = parameters(function)
    named = [each for each in listed if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    # In one fact, so that a further argument without a default is a change and not an addition.
    needed = ", ".join(each.name for each in named if each.default is each.empty)
    yield f"{sort} that needs {needed or 'nothing'}"
    for position, each in enumerate(listed, 1):
        default = "" if each.default is each.empty else f" = {_spelt(each.default)}"
        yield {
            each.POSITIONAL_ONLY: f"argument {position}{default}",
            each.POSITIONAL_OR_KEYWORD: f"argument {position}: {each.name}{default}",
            each.VAR_POSITIONAL: "further arguments",
            each.KEYWORD_ONLY: f"option {each.name}{default}",
            each.VAR_KEYWORD: "further options",
        }[each.kind]


def _keyword_facts():
    """What `**search` and `**options` take. How hard a search tries by default may change."""
    for field in dataclasses.fields(SearchSettings):
        yield "further options: search", f"option {field.name}"
    for name, metric in METRICS.items():
        for each in parameters(metric.__init__):
            if each.name not in ("references", "tokenizer", "lowercase", "threads"):
                yield f"further options: metric {name}", f"option {each.name} = {each.default!r}"
    for name, optimizer in OPTIMIZERS.items():
        for field in dataclasses.fields(optimizer):
            yield f"further options: optimizer {name}", f"option {field.name}"


def _spelt(value):
    """An object that shows only its address is known by its class."""
    return f"a {type(value).__name__}" if " at 0x" in repr(value) else repr(value)
