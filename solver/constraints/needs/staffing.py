"""What each mode needs, as arrays, and the workspace in which people and tools are found for it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.constraints.needs.profiles import Profiles, build_profiles
from solver.jit.compiler import NEVER, Array
from solver.jit.records import record, set_ranges
from solver.model.instance import Instance
from solver.model.resources import ALL, HOLDING, PHASES, Need

# In this order, a need overlaps in time with all earlier ones that are for the whole work or for its own phase.
FOR_ALL, FOR_SETUP, FOR_RUN = range(len(PHASES))
NOT_KEPT = -NEVER

# A need `repeats` the one before it, or `is_alone` if no earlier one of its mode overlaps it in time.
NEED = record("first_candidate stop_candidate amount phase", flags="is_tool is_machines repeats is_alone")
# For a need of the work in hand: the next candidate to `pick`, the `resource` that it has, and the `end` of the segment
# with the needs up to this one. `since` and `until` span all the time for which it has been met.
CHOICE = record("pick resource end since until", flags="is_contested")
KEPT = record("start first_holding stop_holding")  # an operation in a plan whose times are being kept
# The bookings up to `booked` are made. Those from there to `drafted` are for the work in hand.
TALLY = record("booked drafted")


class Staffing(NamedTuple):
    needs: Array
    candidates: Array
    profiles: Profiles
    choices: Array
    tally: Array
    kept: Array  # by operation
    kept_holdings: Array


def build_staffing(
    instance: Instance, kits: Sequence[tuple[Need, ...]], locked: Array, horizon: int, room: int
) -> Staffing:
    """A *kit* is the needs of a mode. Their rows follow each other in the order of the `kits`."""
    in_turn = [sorted(kit, key=lambda need: PHASES.index(need.during)) for kit in kits]
    listed = [need for kit in in_turn for need in kit]
    needs, kept = np.zeros(len(listed), NEED), np.zeros(len(instance.operations), KEPT)
    set_ranges(needs, "candidate", np.array([len(need.candidates) for need in listed], np.int64))
    needs["amount"] = [need.amount for need in listed]
    needs["phase"] = [PHASES.index(need.during) for need in listed]
    needs["is_tool"] = [instance.resources[need.candidates[0]].is_tool for need in listed]
    needs["is_machines"] = [need.is_machines for need in listed]
    needs["repeats"][1:] = [one == other for one, other in zip(listed[1:], listed, strict=False)]
    needs["is_alone"] = [
        all(other.during not in (ALL, need.during) for other in kit[:at])
        for kit in in_turn
        for at, need in enumerate(kit)
    ]
    candidates = np.array([at for need in listed for at in need.candidates], np.int64)
    kept["start"] = NOT_KEPT
    return Staffing(
        needs=needs,
        candidates=candidates,
        profiles=_profiles(instance, needs, candidates, locked, horizon, room),
        choices=np.zeros(max(map(len, kits)) + 1, CHOICE),
        tally=np.zeros(4, TALLY),  # padded to a cache line
        kept=kept,
        kept_holdings=np.zeros(room, HOLDING),
    )


def with_limits(staffing: Staffing, instance: Instance, locked: Array, horizon: int, room: int) -> Staffing:
    """The same needs, for another horizon or with other room."""
    profiles = _profiles(instance, staffing.needs, staffing.candidates, locked, horizon, room)
    return staffing._replace(profiles=profiles, kept_holdings=np.zeros(room, HOLDING))


def _profiles(instance: Instance, needs: Array, candidates: Array, locked: Array, horizon: int, room: int) -> Profiles:
    profiles = build_profiles(instance, np.unique(candidates).tolist(), locked, horizon, room)
    counts = needs["stop_candidate"] - needs["first_candidate"]
    profiles.resources["is_one_of_several"][candidates[np.repeat(counts > 1, counts)]] = True
    return profiles


def own_copy(staffing: Staffing) -> Staffing:
    """For one solution. What never changes is shared."""
    profiles = Profiles(*map(np.copy, staffing.profiles))
    rest = {name: getattr(staffing, name).copy() for name in ("choices", "tally", "kept", "kept_holdings")}
    return staffing._replace(profiles=profiles, **rest)


def keep_holdings(staffing: Staffing, start: Array | int, holdings: Array) -> None:
    """From now on, work that is ready just at its `start` first tries to have the same people at the same times."""
    holdings = holdings[: len(staffing.kept_holdings)]
    staffing.kept_holdings[: len(holdings)], staffing.kept["start"] = holdings, start
    set_ranges(staffing.kept, "holding", np.bincount(holdings["operation"], minlength=len(staffing.kept)))
