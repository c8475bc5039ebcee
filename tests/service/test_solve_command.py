import fcntl
import json
import os
import pty
import signal
import struct
import subprocess
import termios

import pytest
from click.testing import CliRunner

import solver
from service.cli import main
from service.cli.summary import summary
from tests.support.processes import JOBSHOP
from tests.support.shops import EXAMPLES, hard

TEXT = str(EXAMPLES / "random-10x10.txt")


def run(*arguments, **options):
    return CliRunner().invoke(main, ["solve", *map(str, arguments)], **options)


def test_piped_it_prints_only_the_schedule():
    result = run(TEXT, "--algorithm", "tabu", "--parameter", "tenure=4", "--max-iterations", 500)
    assert solver.check_schedule(TEXT, json.loads(result.stdout)).feasible
    assert "search tabu, stop reason max_iterations" in result.stderr


def test_the_summary_does_without_the_search_that_an_older_service_leaves_out():
    status = dict(vars(solver.solve(TEXT, algorithm="dispatch", seed=1)))
    del status["search"]
    assert summary(status, status["schedule"]).endswith(" s; stop reason completed, seed 1")


def test_the_summary_gives_dates_and_counts_late_orders():
    jobs = [
        {"id": name, "due": due, "operations": [{"machine": name, "duration": 30}]}
        for name, due in (("soon", 29), ("past\n", 2), ("easy", 40), ("whenever", None))
    ]
    clock = {"time_unit": "hours", "start": "2027-01-11T06:00", "timezone": "Europe/Berlin"}
    dated, undated = (
        run("-", "--objective", "makespan", input=json.dumps({**more, "jobs": jobs})).stderr.splitlines()[1:]
        for more in (clock, {})
    )
    late = 'late orders: 2 of 3 with a due date; the worst is "past\\n", due'
    assert dated == [
        "work from Mon 2027-01-11 06:00 to Tue 2027-01-12 12:00",
        f"{late} Mon 2027-01-11 08:00 and done Tue 2027-01-12 12:00",
    ]
    assert undated == [f"{late} at 2 and done at 30"]


def test_flags_override_a_request_file(tmp_path):
    result = run(EXAMPLES / "orders.json", "--time-budget", 0.05, "--output", tmp_path / "plan.json")
    assert (result.exit_code, result.stdout) == (0, "")
    assert json.loads((tmp_path / "plan.json").read_text())["final"] is True


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-"], "line 2, column 5"),
        ([TEXT, "--output", "no/such/plan.json"], "cannot write"),
        ([TEXT, "--seed", "x"], "seed"),
    ],
)
def test_a_refusal_is_one_line(arguments, words):
    result = run(*arguments, input="1 1\n0 3 x\n")
    assert result.exit_code == 1
    assert words in result.stderr
    assert result.stderr.count("\n") == 1


def test_on_a_terminal_it_shows_progress_and_ctrl_c_keeps_the_best(tmp_path):
    (tmp_path / "shop.json").write_text(json.dumps(hard()))
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 100, 0, 0))
    command = [JOBSHOP, "solve", tmp_path / "shop.json", "--time-budget", "120"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"best" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        schedule = json.loads(process.stdout.read())
    os.close(screen)
    assert process.returncode == 0
    assert solver.check_schedule(hard(), schedule).feasible


def test_it_shows_how_the_columns_were_read_and_advises_in_flags():
    table = "Order,Machine,Std hrs,Customer\nA,Saw,2,Acme\n"
    refused = run("-", input=table).stderr
    assert "add --column 'duration=Std hrs'" in refused
    assert 'Columns only passed through: "Std hrs", "Customer".' in refused
    solved = run("-", "--column", "duration=Std hrs", "--max-iterations", 1, input=table).stderr
    assert 'Columns read: "Order" as job, "Machine" as machine, "Std hrs" as duration in hours.' in solved


def test_its_own_workbook_is_a_warm_start(tmp_path):
    first = run(TEXT, "--max-iterations", 1, "--output", tmp_path / "plan.xlsx")
    again = run(TEXT, "--max-iterations", 1, "--warm-start", tmp_path / "plan.xlsx", "--freeze-until", 10**6)
    assert (first.exit_code, json.loads(again.stdout)["moved"]) == (0, 0)


def test_one_instance_of_a_set_is_picked_by_its_name():
    instances = "instance a\n1 1\n0 3\ninstance b\n1 1\n0 4\n"
    assert "set --instance-name to one of a, b" in run("-", input=instances).stderr
    assert json.loads(run("-", "--instance-name", "b", input=instances).stdout)["makespan"] == 4
