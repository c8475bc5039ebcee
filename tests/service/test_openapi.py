"""An integrator's first calls: the document's examples, and a client that is generated from it."""

import importlib
import io
import json
import subprocess
import sys
from pathlib import Path

import jsonschema
import openpyxl
import pytest

from service.http.schemas.examples import CHECK_EXAMPLES, SOLVE_EXAMPLES
from tests.support.shops import EXAMPLES

SMALL, FACTORY = (SOLVE_EXAMPLES["application/json"][name]["value"] for name in ("small", "factory"))


def prefilled(parameters):
    """The query that a tool sends if its user fills in nothing."""
    schemas = {each["name"]: each["schema"] for each in parameters if each["in"] == "query"}
    suggested = {name: schema.get("default", schema.get("examples", [None])[0]) for name, schema in schemas.items()}
    return {name: value for name, value in suggested.items() if value is not None}


def test_every_example_works_untouched(client):
    parent = client.ended(client.submit(**SMALL))["id"]
    document = client.get("/openapi.json").json()
    operations = {path: item["post"] for path, item in document["paths"].items() if "post" in item}
    sent = 0
    for path, operation in operations.items():
        for media_type, content in operation.get("requestBody", {}).get("content", {}).items():
            assert content.get("examples") or media_type in ("application/octet-stream", "multipart/form-data")
            for example in content.get("examples", {}).values():
                jsonschema.validate(example["value"], {**content["schema"], "components": document["components"]})
                data = json.dumps(example["value"]) if media_type == "application/json" else example["value"]
                query, headers = prefilled(operation["parameters"]), {"Content-Type": media_type}
                response = client.post(path.format(id=parent), data=data, params=query, headers=headers)
                assert response.ok, (path, example["summary"], response.text)
                assert response.json().get("feasible", True)
                if response.status_code == 202:
                    assert client.ended(response.headers["Location"])["status"] == "succeeded"
                sent += 1
    assert sent >= 12


@pytest.fixture(scope="module")
def generated(service, tmp_path_factory):
    """Imports a module of the client that openapi-python-client makes of the document."""
    folder = tmp_path_factory.mktemp("generated")
    (folder / "openapi.json").write_bytes(service.client.get("/openapi.json").content)
    (folder / "config.json").write_text('{"post_hooks": []}')  # they only tidy the code
    command = [Path(sys.executable).with_name("openapi-python-client"), "generate", "--path", "openapi.json"]
    options = ["--config", "config.json", "--meta", "none", "--output-path", "jobshop_client"]
    report = subprocess.run([*command, *options], cwd=folder, capture_output=True, text=True, check=True)
    # The generator has no bodies of text, but the same files can go as bytes.
    faults = [line for line in (report.stdout + report.stderr).splitlines() if line.startswith(("Un", "Can", "Inv"))]
    assert set(faults) == {"Unsupported content type text/plain", "Unsupported content type text/csv"}, report
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield lambda name: importlib.import_module(f"jobshop_client.{name}")


@pytest.fixture
def call(generated, service):
    """Calls an operation, and returns what the client has parsed of its successful answer."""
    connection = generated("client").Client(
        service.url, raise_on_unexpected_status=True, httpx_args={"trust_env": False}
    )

    def call(operation, *path, **arguments):
        response = generated(f"api.{operation}").sync_detailed(*path, client=connection, **arguments)
        assert response.status_code < 300, response.content
        return response.parsed

    with connection:
        yield call


def ended(call, status):
    while status.finished_at is None:
        status = call("solves.get_status", status.id, wait=30)
    assert status.status == "succeeded"
    return status


def test_a_generated_client_gets_from_submit_to_download(generated, call, client):
    models = generated("models")
    request = models.SolveRequest(instance=models.Instance.from_dict(FACTORY["instance"]))
    assert call("planning.validate", body=request).sizes.to_dict()["operations"] == 3
    solve = ended(call, call("solves.submit", body=request, time_budget_s=1, idempotency_key="generated"))
    assert (solve.time_budget_s, any("due dates" in warning for warning in solve.warnings)) == (1, True)
    schedule = call("solves.get_schedule", solve.id)
    assert (schedule.makespan, len(schedule.operations)) == (solve.makespan, 3)
    workbook = openpyxl.load_workbook(call("solves.download_schedule", solve.id).payload)
    assert workbook["Operations"].max_row == 4
    for name in ("csv", "svg", "json"):
        file = call("solves.download_schedule", solve.id, format_=models.DownloadScheduleFormat(name))
        assert file.payload.read() == client.get(f"/v1/solves/{solve.id}/schedule?format={name}").content

    replan = ended(call, call("replanning.replan", solve.id, body=models.ReplanRequest(now=1)))
    assert call("replanning.get_comparison", replan.id).with_ == solve.id
    assert len(call("replanning.get_load", replan.id).machines) == 2
    assert len(call("solves.get_instance", replan.id).jobs) == 2
    assert call("solves.get_progress", replan.id).points
    assert replan.id in [each.id for each in call("solves.list_solves").solves]
    assert call("solves.cancel", replan.id).status == "succeeded"
    assert call("solves.delete", replan.id) is None


def test_a_generated_client_uploads_files_and_reads_the_other_routes(generated, call):
    models, table = generated("models"), (EXAMPLES / "open-orders.csv").read_bytes()
    raw, part = (generated("types").File(io.BytesIO(table), "orders.csv") for _ in range(2))
    for body in (raw, models.SubmitFilesBody(file=part)):
        assert ended(call, call("solves.submit", body=body, time_budget_s=0.1)).makespan
    example = models.CheckRequest.from_dict(CHECK_EXAMPLES["application/json"]["feasible"]["value"])
    assert call("planning.check", body=example).feasible
    assert call("planning.list_algorithms").algorithms
    assert call("operations.alive").status == call("operations.ready").status == "ok"
    assert "jobshop_queue_depth" in call("operations.metrics")
