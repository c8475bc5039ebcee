"""Extending the kernels' arrays to a later horizon. Only working times depend on it, so the rest is kept."""

import numpy as np

from solver.constraints.calendars.place import build_calendars
from solver.constraints.needs.profiles import build_profiles
from solver.decode.arrays import FactoryArrays
from solver.decode.shared import Shared
from solver.model.instance import Instance, Plan


def machines_until(horizon: int, instance: Instance, arrays: FactoryArrays) -> FactoryArrays:
    return arrays._replace(calendars=build_calendars(instance, horizon))


def resources_until(horizon: int, instance: Instance, shared: Shared, locked: Plan, room: int) -> Shared:
    staffing = shared.staffing
    profiles = build_profiles(instance, np.unique(staffing.candidates).tolist(), locked.holdings, horizon, room)
    profiles.resources["is_one_of_several"] = staffing.profiles.resources["is_one_of_several"]
    return shared._replace(staffing=staffing._replace(profiles=profiles))
