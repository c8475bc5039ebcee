"""What work shares beyond its machine, as arrays: people, tools, material, ovens, and pieces passed on early.

Kernels take None in place of all this for a shop that has none of it. numba then compiles them without that code.
"""

from typing import NamedTuple

import numpy as np

from solver.constraints.batches.place import Ovens, build_ovens
from solver.constraints.materials.place import Stocks, build_stocks
from solver.constraints.needs.reserved import build_reservations
from solver.constraints.needs.staffing import Staffing, build_staffing, own_copy
from solver.constraints.precedence.transfers import build_allowances
from solver.decode.arrays import FactoryArrays
from solver.jit.compiler import Array
from solver.jit.records import record, set_ranges
from solver.model.instance import Instance, Plan
from solver.model.resources import Mode, Need

SHARED_FEATURES = frozenset({"needs", "consumes", "transfer_quantity", "batch_capacity"})

# `setup` and `first_transfer` are the first parts of the work. `has_own_needs` leaves out those of the machine.
MODE = record("setup first_transfer first_need stop_need first_allowance stop_allowance", flags="has_own_needs")


class Shared(NamedTuple):
    modes: Array  # by option
    allowances: Array
    reservations: Array  # by operation, for the changeover before a lock
    competes: Array  # by operation: whether its times depend on what those before it in the list have taken
    has_competition: bool
    staffing: Staffing
    stocks: Stocks
    ovens: Ovens


def shares_anything(instance: Instance) -> bool:
    return not SHARED_FEATURES.isdisjoint(instance.features)


def modes_of(instance: Instance, options: Array) -> list[Mode]:
    rows = options[["operation", "machine", "mode"]].tolist()
    return [instance.operations[number].modes_on(machine)[index] for number, machine, index in rows]


def build_shared(instance: Instance, arrays: FactoryArrays, locked: Plan, horizon: int, room: int) -> Shared:
    """`room` is for so many holdings of free work."""
    options, listed = arrays.options, modes_of(instance, arrays.options)
    kits: dict[tuple[Need, ...], int] = {}
    kit = np.array([kits.setdefault(mode.needs, len(kits)) for mode in listed])
    modes, sizes = np.zeros(len(options), MODE), np.array([len(each) for each in kits])
    modes["stop_need"] = np.cumsum(sizes)[kit]
    modes["first_need"] = modes["stop_need"] - sizes[kit]
    modes["has_own_needs"] = np.array([not all(need.is_machines for need in each) for each in kits])[kit]
    modes["setup"] = [mode.setup for mode in listed]
    places = zip(options["operation"].tolist(), options["machine"].tolist(), listed, strict=True)
    modes["first_transfer"] = [instance.first_transfer(*each) for each in places]
    allowances, stocks = build_allowances(instance, options), build_stocks(instance, locked)
    set_ranges(modes, "allowance", np.bincount(allowances["option"], minlength=len(options)))
    competes = np.zeros(arrays.size, np.bool_)
    competes[options["operation"][sizes[kit] > 0]] = competes[stocks.uses["operation"]] = True
    return Shared(
        modes=modes,
        allowances=allowances,
        reservations=build_reservations(instance, locked),
        competes=competes & ~arrays.operations["is_fixed"][: arrays.size],
        has_competition=bool(competes.any()),
        staffing=build_staffing(instance, list(kits), locked.holdings, horizon, room),
        stocks=stocks,
        ovens=build_ovens(instance),
    )


def untouched_copy(shared: Shared) -> Shared:
    """For one solution to book in."""
    stocks = shared.stocks._replace(materials=shared.stocks.materials.copy())
    return shared._replace(staffing=own_copy(shared.staffing), stocks=stocks)
