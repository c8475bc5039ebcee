"""The parameters that several algorithms have, and the form in which kernels read them."""

import dataclasses
import typing

import numpy as np

from solver.jit.compiler import Row
from solver.search.parameters import parameter

PAPER_MEAN_DURATION = 50  # parameters that are times are scaled from this, so that the unit of time does not matter


def population_parameter(default: int) -> int:
    return parameter(default, "Members of the population.", 2, 100_000)


def patience_parameter(default: int) -> int:
    about = "Generations without improvement after which the run has converged and restarts; the maximum for never."
    return parameter(default, about, 1, 10**9)


def reversal_parameter() -> bool:
    return parameter(True, "Whether every other restart solves the shop with time running backwards.")


def as_record(parameters: object) -> Row:
    """Parameters as kernels can read them, by the same names. A choice becomes its position among the choices."""
    assert dataclasses.is_dataclass(parameters)
    values = {}
    for field in dataclasses.fields(parameters):
        value, choices = getattr(parameters, field.name), typing.get_args(field.type)
        kind = typing.cast(type, field.type)
        values[field.name] = choices.index(value) if choices else kind(value)
    return np.array(
        tuple(values.values()), np.dtype([(name, type(value)) for name, value in values.items()], align=True)
    )[()]
