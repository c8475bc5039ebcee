"""The examples in the manual, run as they are written."""

import inspect
import json
import os
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

import solver
from service.settings import ApiSettings
from solver.formats.document import INSTANCE_FIELDS, JOB_FIELDS
from solver.formats.machines import MACHINE_FIELDS
from solver.formats.operations import OPERATION_FIELDS
from solver.solving.registry import ALGORITHMS
from tests.support.processes import eventually
from tests.support.receiver import Receiver
from tests.support.shops import ROOT
from worker.callbacks import CallbackSettings
from worker.settings import WorkerSettings


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def run_shell(script, service, folder=ROOT, **variables):
    script = script.replace("http://127.0.0.1:8000", service.url)
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", **variables}
    command = ["bash", "-eo", "pipefail", "-c", script]
    return subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout


@pytest.fixture
def scratch(tmp_path, program):
    """A folder in which the manual's commands find the examples."""
    program("curl")
    program("jq")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    return tmp_path


def test_the_readme_gets_a_schedule(service, scratch):
    example = next(block for block in blocks("README.md", "sh") if "curl" in block)
    status, schedule = map(json.loads, run_shell(example, service, scratch).splitlines())
    assert (status["status"], schedule["final"]) == ("succeeded", True)
    assert f'"makespan":{schedule["makespan"]},' in (ROOT / "README.md").read_text()


def test_the_python_example_runs():
    (example,) = blocks("docs/library.md", "python")
    assert subprocess.run([sys.executable, "-c", example], cwd=ROOT, capture_output=True, check=True).stdout


def test_the_guide_plans_a_week_and_replans_it(service, scratch):
    run_shell("\n".join(blocks("docs/replanning.md", "sh")), service, scratch)
    first, broken, rushed = (json.loads((scratch / f"plan-{number}.json").read_text()) for number in (1, 2, 3))
    assert (first["final"], broken["moved"] > 0, rushed["jobs"][-1]["id"]) == (True, True, "RUSH-1")
    assert not any(entry["machine"] == "Mill 2" and 240 <= entry["start"] < 1440 for entry in broken["operations"])
    assert all((scratch / name).exists() for name in ("tuesday.xlsx", "ten.json"))


def test_the_integration_guide_and_its_client_run(guarded, scratch):
    with Receiver() as receiver:
        script = "\n".join(blocks("docs/integration.md", "sh")).replace("https://mes.example.com", receiver.url)
        output = run_shell(script, guarded, scratch, JOBSHOP_API_KEY="mes-secret")
        eventually(lambda: receiver.calls)
    assert "Replanned" in output


def test_the_commands_for_tables_run(service, scratch):
    run_shell("\n".join(blocks("docs/tables.md", "sh")), service, scratch)
    assert (scratch / "plan.xlsx").exists()


def test_the_command_for_a_paper_makes_all_its_generations(service, scratch):
    (command,) = blocks("docs/papers.md", "sh")
    run_shell(f"{command.rstrip()} --time-budget 600 --save run.json", service, scratch)
    assert json.loads((scratch / "run.json").read_text())["iterations"] == 5000


def test_the_manual_lists_every_setting_and_algorithm():
    operations, algorithms = ((ROOT / f"docs/{page}.md").read_text() for page in ("operations", "algorithms"))
    names = [field.name for kind in (ApiSettings, WorkerSettings, CallbackSettings) for field in fields(kind)]
    assert [name for name in names if f"JOBSHOP_{name.upper()}" not in operations] == []
    assert [name for name in ALGORITHMS if f"`{name}`" not in algorithms] == []


def test_the_commands_on_the_api_page_run(service, scratch):
    assert run_shell("\n".join(blocks("docs/api.md", "sh")), service, scratch) == "200\n"


def test_the_reference_pages_show_valid_input(client):
    for page, language in (("api", "json"), ("instance", "json"), ("tables", "csv")):
        examples = blocks(f"docs/{page}.md", language)
        assert {client.post("/v1/instances/validate", data=example).status_code for example in examples} == {200}, page


def test_the_library_page_gives_the_real_signatures():
    shown = [" ".join(block.split()).replace('"', "'") for block in blocks("docs/library.md", "text")]
    for function in filter(inspect.isfunction, map(vars(solver).get, solver.__all__)):
        signature = inspect.signature(function)
        bare = inspect.Signature([each.replace(annotation=each.empty) for each in signature.parameters.values()])
        assert f"{function.__name__}{bare} -> {signature.return_annotation.__name__}" in shown


def test_the_instance_page_names_every_field():
    page = (ROOT / "docs/instance.md").read_text()
    names = INSTANCE_FIELDS | JOB_FIELDS | OPERATION_FIELDS | MACHINE_FIELDS
    assert [name for name in names if f"| `{name}` |" not in page] == []


def test_the_map_has_every_folder_of_the_solver():
    page = (ROOT / "docs/architecture.md").read_text()
    folders = [package.parent.name for package in ROOT.glob("solver/*/__init__.py")]
    assert [folder for folder in folders if f"| `solver/{folder}/` |" not in page] == []


@pytest.mark.parametrize("page", sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]), ids=lambda page: page.name)
def test_links_and_paths_lead_somewhere(page):
    text = page.read_text()
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
    paths = re.findall(r"`((?:solver|service|worker|tests|examples|benchmarks)/[\w./-]*)`", text)
    assert [path for path in paths if not (ROOT / path).exists()] == []
