import subprocess
import sys

import pytest

from service.http.app import create_app
from service.http.schemas import instance, needs, requests, responses
from service.http.schemas.derived import schema_of
from service.settings import ApiSettings
from solver.constraints.alternatives import read as alternatives
from solver.constraints.calendars import read as calendars
from solver.constraints.changeovers import read as changeovers
from solver.constraints.locks import read as locks
from solver.constraints.materials import read as materials
from solver.constraints.needs import read as need_reader
from solver.constraints.needs import resources
from solver.formats import document, given_schedule, machines, operations, warm_start
from solver.model.schedule import ScheduledOperation
from tests.support.shops import EXAMPLES


@pytest.mark.parametrize(
    ("schema", "known"),
    [
        (instance.InstanceSchema, document.INSTANCE_FIELDS),
        (instance.JobSchema, document.JOB_FIELDS),
        (instance.MachineSchema, machines.MACHINE_FIELDS),
        (instance.CalendarSchema, calendars.CALENDAR_FIELDS),
        (instance.ShiftSchema, calendars.SHIFT_FIELDS),
        (instance.IntervalSchema, calendars.INTERVAL_FIELDS),
        (instance.ChangeoverSchema, changeovers.CHANGEOVER_FIELDS),
        (instance.OperationSchema, operations.OPERATION_FIELDS),
        (instance.AlternativeSchema, alternatives.ALTERNATIVE_FIELDS),
        (instance.FixedSchema, locks.FIXED_FIELDS),
        (instance.ResourceSchema, resources.RESOURCE_FIELDS),
        (needs.StaffingSchema, resources.STAFFING_FIELDS),
        (needs.NeedSchema, need_reader.NEED_FIELDS),
        (needs.ChoiceSchema, need_reader.CHOICE_FIELDS),
        (needs.MaterialSchema, materials.MATERIAL_FIELDS),
        (needs.ReceiptSchema, materials.RECEIPT_FIELDS),
        (needs.UseSchema, materials.USE_FIELDS),
        (requests.WarmStartSchema, warm_start.WARM_START_FIELDS),
        (responses.ScheduleSchema, given_schedule.SCHEDULE_FIELDS),
        (schema_of(ScheduledOperation), given_schedule.ENTRY_FIELDS),
    ],
)
def test_the_documented_fields_are_those_that_are_read(schema, known):
    assert {field.data_key or name for name, field in schema().fields.items()} == known


def test_a_bug_is_a_problem_that_gives_nothing_away(redis_url, store):
    store.redis.hset(f"jobshop:solve:{'0' * 32}", "format", "secret")
    response = create_app(redis_url, ApiSettings()).test_client().get(f"/v1/solves/{'0' * 32}")
    assert (response.status_code, response.mimetype) == (500, "application/problem+json")
    assert "secret" not in response.text


def test_the_api_is_alive_but_not_ready_without_a_store_or_a_worker(redis_url, tmp_path):
    for url in (redis_url, f"unix://{tmp_path}/nothing"):
        client = create_app(url, ApiSettings()).test_client()
        assert (client.get("/healthz").status_code, client.get("/readyz").status_code) == (200, 503)
    refused = client.post("/v1/solves", data=(EXAMPLES / "orders.json").read_bytes())
    assert (refused.status_code, refused.headers["Retry-After"]) == (503, "2")
    assert "Idempotency-Key" in refused.json["detail"]
    assert client.get("/v1/solves").json["detail"] == "The store is unreachable. Try again shortly."


def test_the_api_runs_no_kernel(redis_url):
    script = f"""
from pathlib import Path
from service.http.app import create_app, ApiSettings
from solver.jit.compiler import loaded_kernels
client = create_app({redis_url!r}, ApiSettings()).test_client()
for example in Path({str(EXAMPLES)!r}).iterdir():
    for route in ("/v1/solves", "/v1/instances/validate"):
        if example.suffix in (".json", ".txt", ".csv") and example.name != "shop.json":
            assert client.post(route, data=example.read_bytes()).status_code < 300
assert loaded_kernels() == 0
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
