"""What users keep: a store, a browser's memory, and files of `--save`. All is made by the product's own commands."""

import json
import shutil
import signal
import subprocess

from playwright.sync_api import expect

from tests.support.planner import chromium, visiting
from tests.support.processes import JOBSHOP, ApiProcess, Process, clean_environment
from tests.support.receiver import CALLBACKS, Receiver
from tests.support.shops import classic
from tests.support.store_dump import dump
from tests.support.stores import RedisServer

REPEATABLY = {"seed": 1, "threads": 1, "max_iterations": 300, "time_budget_s": 600}
ENDLESS = {"threads": 1, "time_budget_s": 600}
LEFT_S = 0.5  # of an interrupted solve's budget, so that tests need not wait for the rest
TABLE = """Order,Step,Machine,Std,Due
A,10,Saw,3,2027-01-11 15:00
A,20,Mill,2,2027-01-11 15:00
B,10,Saw,2,2027-01-11 12:00
B,20,Mill,4,2027-01-11 12:00
"""
TABLE_PARAMETERS = {
    "columns": json.dumps({"duration": "Std"}),
    "time_unit": "hours",
    "start": "2027-01-11T08:00",
    "timezone": "Europe/Berlin",
}
PAGE_TABLE = TABLE.replace("Std", "Duration (h)")
BREAKDOWN = {"downtime": {"machine": 0, "from": 0, "to": 200}}


def with_operators():
    """People without calendars, for whom `auto` has kernels of their own."""
    jobs = classic(5, 3)["jobs"]
    for step in (step for job in jobs for step in job["operations"]):
        step["needs"] = [{"skill": "operate"}]
    return {"resources": [{"id": name, "skills": ["operate"]} for name in ("Ann", "Bob")], "jobs": jobs}


def with_shifts():
    """The same people in shifts, and orders of which some are late and some can wait."""
    plant = with_operators()
    weekly = [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "12:00"}]
    return {
        "time_unit": "minutes",
        "start": "2027-01-11T08:00",
        "timezone": "Europe/Berlin",
        "calendars": [{"id": "morning", "weekly": weekly}],
        "resources": [{**person, "calendar": "morning"} for person in plant["resources"]],
        "jobs": [{**job, "due": due} for job, due in zip(plant["jobs"], (150, 200, 220, 3000, 4500), strict=True)],
    }


def saved_files(scratch):
    """By name, the content of each."""
    (scratch / "table.csv").write_text(TABLE)
    (scratch / "plant.json").write_text(json.dumps({"instance": with_shifts(), "late_starts": True}))
    (scratch / "crew.json").write_text(json.dumps(with_operators()))
    clock = ["--time-unit", "hours", "--start", "2027-01-11T08:00", "--timezone", "Europe/Berlin"]
    commands = {
        "table": ["solve", "table.csv", "--column", "duration=Std", *clock],
        "late-starts": ["solve", "plant.json"],
        "crew": ["solve", "crew.json"],
        "replan": ["replan", "crew.saved", "--now", "50", "--assume-on-plan", "--change", json.dumps(BREAKDOWN)],
    }
    for name, command in commands.items():
        flags = ["--save", f"{name}.saved", "--max-iterations", "300", "--threads", "1", "--seed", "1"]
        subprocess.run(
            [JOBSHOP, *command, *flags], cwd=scratch, env=clean_environment(), stdout=subprocess.DEVNULL, check=True
        )
    return {name: (scratch / f"{name}.saved").read_bytes() for name in commands}


def store_and_browser(scratch):
    """The store's keys with the API's answers about them, and the page's local storage, which names solves in it."""
    with (
        RedisServer(scratch / "redis") as server,
        Receiver() as receiver,
        ApiProcess(scratch, server.url, **CALLBACKS) as api,
    ):
        command = [JOBSHOP, "worker", "--redis-url", server.url, "--slots", "2"]
        with Process(command, scratch / "worker.log", **CALLBACKS) as worker:
            browser = _use_the_page(api.url)
            parent = _finish_some(api.client, receiver.url)
            _interrupt_some(api.client, worker, server.redis)
        _queue_some(api.client, receiver.url, parent)
        return {"receiver": receiver.url, "keys": dump(server.redis), "answers": _answers(api.client)}, browser


def _use_the_page(url):
    """It leaves a shop with a shift and a person, a plan in force, and a replan that is only being tried."""
    with chromium(shutil.which("chromium")) as browser, visiting(browser, url) as planner:
        planner.choose_file("week.csv", PAGE_TABLE)
        planner.fill({"The plan begins": "2027-01-11T08:00"})
        expect(planner.page.locator("#reading-summary")).to_contain_text("from Mon 11 Jan, 08:00")
        planner.follow("Set up the shop")
        planner.press("+ Add a shift pattern")
        planner.press("+ Add a person")
        planner.fill({"Time zone": "Europe/Berlin", "Name of person or tool 1": "Ann", "Skills of Ann": "sawing"})
        planner.press("Add a need to Saw")
        planner.press("Save the shop")
        planner.start()
        in_force = planner.solve
        planner.set_clock("2027-01-11T09:00")
        planner.press("Breakdown")
        planner.replan({"Machine, person or tool": "Mill", "Until": "2027-01-11T14:00"})
        return {"in force": in_force, "trial": planner.solve, "storage": planner.page.evaluate("({ ...localStorage })")}


def _post(client, path, **request):
    response = client.post(path, **request)
    assert response.status_code == 202, response.text
    return response.headers["Location"]


def _finish_some(client, callback_url):
    """Returns the path of one of them."""
    parameters = {**TABLE_PARAMETERS, **REPEATABLY, "reference": "table"}
    client.ended(_post(client, "/v1/solves", data=TABLE, params=parameters, headers={"Idempotency-Key": "table"}))
    client.ended(client.submit(with_shifts(), **REPEATABLY, late_starts=True, reference="late starts"))
    crew = client.submit(with_operators(), **REPEATABLY, reference="crew", priority=5, callback_url=callback_url)
    client.status_when(crew, lambda status: status["callback"]["status"] == "delivered")
    changes = {"now": 50, "assume_on_plan": True, "changes": [BREAKDOWN]}
    client.ended(_post(client, f"{crew}/replan", json={**changes, "reference": "replan"}))
    cancelled = client.submit(classic(6, 4), **ENDLESS, objective="flow_time", reference="cancelled")
    client.first_schedule(cancelled)
    client.post(f"{cancelled}/cancel")
    client.ended(cancelled)
    return crew


def _interrupt_some(client, worker, redis):
    """The worker is killed in the middle of them. Their leases have run out, and so have most of their budgets."""
    late_starts = {"objective": "flow_time", "late_starts": True}
    running = [
        client.submit(with_shifts(), **ENDLESS, **late_starts, reference="running with late starts"),
        client.submit(with_operators(), **ENDLESS, objective="flow_time", reference="running"),
    ]
    ids = [client.first_schedule(solve)["id"] for solve in running]
    for number in (signal.SIGSTOP, signal.SIGKILL):
        worker.signal_all(number)
    for solve_id in ids:
        assert redis.zadd("jobshop:leases", {solve_id: 0}, xx=True, ch=True), "it ended before it was interrupted"
        redis.hset(f"jobshop:solve:{solve_id}", "elapsed_s", ENDLESS["time_budget_s"] - LEFT_S)


def _queue_some(client, callback_url, parent):
    client.submit(with_operators(), **REPEATABLY, reference="queued", callback_url=callback_url)
    _post(client, f"{parent}/replan", json={"changes": [BREAKDOWN], "priority": 9, "reference": "queued replan"})
    client.post(client.submit(classic(2, 2), reference="cancelled in the queue") + "/cancel")


def _answers(client):
    paths = ["/v1/solves", "/v1/solves?status=running", "/v1/solves?reference=crew"]
    for status in client.get("/v1/solves").json()["solves"]:
        paths += [status["links"][part] for part in ("instance", "schedule", "progress", "comparison")]
    return {path: response.json() for path in paths if (response := client.get(path)).ok}
