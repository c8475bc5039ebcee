"""The dependencies that the package declares, and the versions that the Docker image installs."""

import ast
import importlib
import re
import sys
import tomllib
from importlib.metadata import packages_distributions, version

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from tests.support.shops import ROOT

PACKAGES = ("service", "worker", "solver")
# Modules that their makers call internal, although no name in them begins with an underscore.
INTERNAL = (
    *("numba.core", "numba.cpython", "gunicorn.workers", "prometheus_client.values"),
    *("celery.concurrency", "celery.worker", "celery.apps"),
)


def pins():
    lines = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if not line.startswith("#")]
    return {canonicalize_name(name): pinned for name, pinned in (line.split("==") for line in lines)}


def declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    return {canonicalize_name(each.name): each.specifier for each in map(Requirement, project["dependencies"])}


def distributions(dotted_names):
    tops = {name.partition(".")[0] for name in dotted_names} - {*PACKAGES, *sys.stdlib_module_names}
    providers = packages_distributions()
    return {canonicalize_name(providers[top][0]) for top in tops}


@pytest.fixture(scope="module")
def nodes():
    """Each node of the source's syntax trees, with the name of its module."""
    return [
        (".".join(file.relative_to(ROOT).with_suffix("").parts), node)
        for package in PACKAGES
        for file in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text()))
    ]


def imported_names(nodes):
    for _, node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def overridden_names(nodes):
    """The methods that the source's classes take over from their bases, each under the module of that base."""
    for module, node in nodes:
        if isinstance(node, ast.ClassDef) and node.bases:
            own = getattr(importlib.import_module(module), node.name, object)  # a class inside a function is not found
            methods = [each.name for each in node.body if isinstance(each, ast.FunctionDef)]
            yield from (f"{base.__module__}.{name}" for base in own.__mro__ for name in methods if name in vars(base))


def test_every_package_that_the_source_imports_is_declared(nodes):
    assert distributions(imported_names(nodes)) - declared().keys() == set()


def test_a_package_whose_internals_are_used_has_an_upper_bound(nodes):
    names = [*imported_names(nodes), *overridden_names(nodes)]
    fragile = distributions(name for name in names if name.startswith(INTERNAL) or re.search(r"\._[a-z]", name))
    assert fragile >= {"numba", "kombu"}  # one that is found by an import, and one by a method
    for name in fragile | {"openpyxl"}:  # a private attribute of its worksheets is read, which no import shows
        installed = Version(version(name))
        # Before version 1, a minor release may break anything.
        breaking = f"{installed.major + 1}" if installed.major else f"0.{installed.minor + 1}"
        assert breaking not in declared()[name], name


def test_every_dependency_is_pinned_to_a_version_that_it_allows():
    for name, allowed in declared().items():
        assert pins()[name] in allowed, name


def test_the_image_installs_with_the_pins():
    assert "--constraint constraints.txt" in (ROOT / "Dockerfile").read_text()
    assert "!constraints.txt" in (ROOT / ".dockerignore").read_text().split()
