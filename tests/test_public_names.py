"""`help()` is enough to use the library: its examples run, and its types can be imported."""

import doctest
import inspect
import typing
from functools import cached_property

import pytest

import toda

NAMES = [name for name in toda.__all__ if callable(getattr(toda, name))]


def members(name):
    """The object, and for a class the functions behind its public methods and properties."""
    found = getattr(toda, name)
    yield name, found
    for owner in getattr(found, "__mro__", ()):
        for key, member in vars(owner).items() if owner.__module__.startswith("toda") else ():
            if isinstance(member, property):
                member = member.fget
            elif isinstance(member, cached_property):
                member = member.func
            member = getattr(member, "__func__", member)
            if not key.startswith("_") and inspect.isfunction(member):
                yield f"{name}.{key}", member


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", NAMES)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "Examples\n--------" in inspect.cleandoc(getattr(toda, name).__doc__)
    report = []
    for label, member in members(name):
        assert member.__doc__, f"{label} has no docstring"
        test = doctest.DocTestParser().get_doctest(member.__doc__, {"toda": toda}, label, None, 0)
        doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, out=report.append)
    assert not report, "".join(report)


@pytest.mark.parametrize("name", [x for x in NAMES if inspect.isfunction(getattr(toda, x))])
def test_each_argument_is_described(name):
    function = getattr(toda, name)
    headings = [line.split(" : ")[0] for line in inspect.getdoc(function).splitlines()]
    described = {word for heading in headings for word in heading.split(", ")}
    assert set(inspect.signature(function).parameters) <= described


def own_classes(hint):
    if inspect.isclass(hint) and hint.__module__.startswith("toda"):
        yield hint
    for part in hint if isinstance(hint, list) else typing.get_args(hint):
        yield from own_classes(part)


@pytest.mark.parametrize("name", NAMES)
def test_every_type_can_be_imported(name):
    import pandas

    for label, member in members(name):
        hints = typing.get_type_hints(member, localns={"pandas": pandas, **vars(toda)})
        for key, hint in hints.items():
            for kind in () if key.startswith("_") else own_classes(hint):
                assert getattr(toda, kind.__name__, None) is kind, f"{label} uses {kind}"
