import pytest

import solver
from solver.constraints.table import FEATURES
from solver.formats.document import INSTANCE_FIELDS, JOB_FIELDS, from_document
from solver.formats.machines import MACHINE_FIELDS
from solver.formats.operations import OPERATION_FIELDS

# Each of these leaves a job shop plain, or matters only together with a feature.
HARMLESS = {"name", "time_unit", "start", "timezone", "calendars", "machines", "jobs", "id", "operations", "metadata"}
HARMLESS |= {"due", "weight", "quantity", "machine", "duration", "run_time", "setup_time", "done"}
HARMLESS |= {"family", "initial_family", "interruptible", "completed_quantity", "resources", "materials", "batch_size"}


def test_every_field_is_a_feature_or_known_to_be_harmless():
    assert set(FEATURES) == (INSTANCE_FIELDS | MACHINE_FIELDS | JOB_FIELDS | OPERATION_FIELDS) - HARMLESS


@pytest.mark.parametrize(
    "fields",
    [
        {"lag_after": 0},
        {"not_before": 0},
        {"completed_quantity": 0.5},
        {"family": "red"},
        {"interruptible": False},
        {"metadata": {"fixed": 1}},
    ],
)
def test_a_field_that_changes_nothing_is_no_feature(fields):
    instance = {"machines": [{"id": "A", "capacity": 1}], "jobs": [{"operations": [{"machine": "A", "duration": 1}]}]}
    instance["jobs"][0]["operations"][0].update(fields)
    assert solver.read_instance(instance).features == {}


def test_a_pointer_counts_the_work_that_is_done():
    done, lagged = {"machine": "A", "duration": 1, "done": True}, {"machine": "A", "duration": 1, "lag_after": 2}
    instance = from_document({"jobs": [{"operations": [done]}, {"operations": [done, done, lagged]}]}, "/instance")
    assert instance.features == {"lag_after": "/instance/jobs/1/operations/2/lag_after"}


def test_the_lag_after_done_work_makes_a_factory():
    done = {"machine": "A", "duration": 1, "lag_after": 5, "done": True, "fixed": {"start": -2}}
    instance = from_document({"jobs": [{"operations": [done, {"machine": "A", "duration": 1}]}]})
    assert instance.features == {"lag_after": "/jobs/0"}
