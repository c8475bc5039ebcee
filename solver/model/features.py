"""Which features an instance uses beyond a plain job shop. Each constraint declares its own.

Every fast path lists the features that it supports and asks `uses_only`, so a new feature is never ignored by default.
"""

from collections.abc import Mapping, Set

from solver.model.instance import Instance


def features_of(instance: Instance) -> Mapping[str, str]:
    """The features in use, each with the JSON pointer of its first use."""
    return instance.features


def uses_only(instance: Instance, supported: Set[str]) -> bool:
    return instance.features.keys() <= supported
