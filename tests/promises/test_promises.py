"""What is released keeps working. Each folder here was written by `record.py` in a release, and is never edited.

That what users stored opens whole is tested in `test_stored_data.py`, and for 1.0.0 in `tests/worker/test_format_1.py`.
"""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from packaging.version import Version

import solver
from service.version import VERSION
from solver.solving.options import read_options
from solver.solving.prepare import KERNEL_SETS, is_compiled
from tests.promises.instances import meaning
from tests.promises.interface import api_without_store, interface
from tests.support.processes import JOBSHOP, clean_environment
from tests.support.shops import EXAMPLES, ROOT
from tests.support.store_dump import holds

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/interface.txt"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def rows(file):
    return [json.loads(line) for line in file.read_text().splitlines()]


def released_interface(release):
    return set((release / "interface.txt").read_text().splitlines())


def test_no_release_has_left_the_record():
    assert {"1.0.0", "1.1.0"} <= {release.name for release in RELEASES}


@each_release
def test_the_version_has_risen_since(release):
    assert Version(VERSION) > Version(release.name), "raise it in service/version.py"


def test_the_command_and_the_api_tell_the_version():
    assert subprocess.check_output([JOBSHOP, "--version"], text=True) == f"jobshop, version {VERSION}\n"
    assert api_without_store().get("/openapi.json").json["info"]["version"] == VERSION


@each_release
def test_every_route_field_flag_variable_and_python_name_is_still_there(release):
    gone = released_interface(release) - set(interface())
    assert sorted(line for line in gone if " requires " not in line) == []


@each_release
def test_nothing_released_requires_more_of_its_caller(release):
    released = released_interface(release)
    added = [line for line in interface() if line not in released]
    assert [line for line in added if line.partition(" requires ")[0] in released] == []


@each_release
def test_every_algorithm_still_takes_its_parameters_over_their_whole_range(release):
    for algorithm, parameters in rows(release / "parameters.jsonl"):
        assert read_options({"algorithm": algorithm}).algorithm == algorithm
        for name, values in parameters.items():
            for value in values:
                assert read_options({"algorithm": algorithm, "parameters": {name: value}}).parameters[name] == value


@each_release
def test_stored_instances_keep_their_meaning(release):
    for line, case in enumerate(rows(release / "instances.jsonl"), 1):
        assert holds(meaning(case["instance"], case["operations"]), case["meaning"]), f"line {line}"


def test_invalid_input_is_a_value_error_with_errors():
    with pytest.raises(ValueError) as refusal:
        solver.read_instance({"jobs": []})
    assert isinstance(refusal.value, solver.InvalidInput)
    assert refusal.value.errors[0].keys() >= {"detail", "pointer"}


def test_after_precompile_no_solve_compiles_anything():
    """It fills the suite's own cache, so it takes minutes only where that is still empty."""
    subprocess.run([sys.executable, "-m", "solver.precompile"], check=True)
    assert [name for name in KERNEL_SETS if not is_compiled(name)] == []
    # A new process has no kernels in memory, so each is either read from the cache or compiled.
    found = json.loads(subprocess.check_output([sys.executable, "-m", "tests.promises.every_kernel_set"], cwd=ROOT))
    assert found == {"used": sorted(KERNEL_SETS), "compiled": []}


def test_the_command_line_sends_the_key_in_its_variable(guarded):
    command = [JOBSHOP, "solve", EXAMPLES / "orders.json", "--url", guarded.url]
    environment = clean_environment(JOBSHOP_API_KEY="mes-secret")
    assert json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)["final"]
