"""A planner's whole week, on a desktop and on a phone. Each view is checked for accessibility on the way."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.planner import DESKTOP, PHONE, visiting

HEADER = "Order,Part,Operation,Machine,Duration (h),Due,Status"
ROWS = {
    "WO-1": ("Shaft", "2027-01-11 15:00", [("Saw", 2), ("Mill", 3)]),
    "WO-2": ("Flange", "2027-01-12 10:00", [("Saw", 3), ("Mill", 4)]),
    "WO-10": ("Gehäuse", "2027-01-12 11:00", [("Saw", 3), ("Mill", 5)]),
    "WO-11": ("Cover", "2027-01-22 16:00", [("Saw", 8), ("Mill", 6)]),
}


def export(done=()):
    rows = [
        f"{order},{part},{10 * step},{machine},{hours},{due},{'done' if (order, 10 * step) in done else ''}"
        for order, (part, due, steps) in ROWS.items()
        for step, (machine, hours) in enumerate(steps, 1)
    ]
    return "\n".join([HEADER, *rows])


@pytest.mark.parametrize("device", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_the_week(browser, service, stored, device):
    with visiting(browser, service.url, device) as planner:
        for step in (set_up, look, break_down, work_longer, promise, take_the_export, print_a_list):
            step(planner, stored)
        assert service.client.is_feasible(f"/v1/solves/{planner.solve}")


def set_up(planner, stored):
    expect(planner.page.get_by_role("heading", level=1)).to_have_text("From open orders to a plan")
    planner.check_access()
    planner.choose_file("week.csv", export())
    planner.fill({"The plan begins": "2027-01-11T07:00"})
    expect(planner.page.locator("#reading-summary")).to_contain_text("from Mon 11 Jan, 07:00")
    planner.check_access()
    planner.follow("Set up the shop")
    planner.press("+ Add a shift pattern")
    planner.fill({"Time zone": "Europe/Berlin", "From": "08:00", "First day": "2027-01-13"})
    planner.press("+ Add the holiday")
    planner.check_access()
    planner.press("Save the shop")
    expect(planner.field("Use my shop: 2 machines, 1 shift pattern")).to_be_checked()
    planner.start()
    (calendar,) = stored(planner, "/instance")["calendars"]
    assert calendar["weekly"] == [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}]
    assert calendar["closed"] == [{"from": "2027-01-13T00:00", "to": "2027-01-14T00:00"}]


def look(planner, stored):
    page, late = planner.page, planner.region("Late orders, and why")
    expect(late.get_by_role("listitem")).to_have_text([re.compile("WO-10.*3 h late.*queuing for Saw")])
    expect(page.locator(".figures")).to_contain_text(re.compile("Late orders1of 4.*Bottleneck(Saw|Mill)"))
    saw = page.locator(".load tr", has_text="Saw").get_by_role("cell")
    expect(saw).to_have_text(["100%", "100%", "\N{EN DASH}", "0%"])
    assert not re.search("gap|bound", page.locator("main").inner_text())
    planner.check_access()
    planner.tab("Convergence")
    expect(page.locator(".figures")).to_contain_text("Lower bound")
    expect(page.locator(".curve")).to_have_count(1)

    planner.tab("Orders")
    orders = page.locator(".orders tbody th")
    expect(orders).to_have_text(["WO-10", "WO-2", "WO-1", "WO-11"])
    planner.check_access()
    page.get_by_role("button", name="Order", exact=True).click()
    expect(orders).to_have_text(["WO-1", "WO-2", "WO-10", "WO-11"])
    for text, found in (("o-1", ["WO-1", "WO-10", "WO-11"]), ("GEHAUSE", ["WO-10"])):
        planner.fill({"Find": text})
        expect(orders).to_have_text(found)
    planner.follow("WO-10")
    expect(planner.chosen).to_contain_text("WO-10, operation 10, on Saw Mon 11 Jan, 13:00 to 16:00")
    expect(planner.chart).to_be_focused()


def break_down(planner, stored):
    planner.set_clock("2027-01-11T11:00")
    planner.press("Breakdown")
    expect(planner.field("From")).to_have_value("2027-01-11T11:00")
    planner.check_access()
    planner.replan({"Machine": "Mill", "Until": "2027-01-11T14:00", "How steady": "Keep every machine's sequence"})
    newly_late = planner.page.get_by_role("list", name="Newly late").get_by_role("link")
    expect(newly_late).to_have_text(["WO-2", "WO-1"])
    figures = planner.region("Before and after")
    expect(figures.get_by_role("row", name="Late orders").first).to_have_text("Late orders1 order3 orders+2 orders")
    expect(figures.get_by_role("row", name="Lateness")).to_contain_text(re.compile(r"3 h\d+ h\+\d+ h"))
    expect(figures).to_contain_text(f"{stored(planner)['moved']} of 7 operations moved")
    planner.check_access()
    assert planner.pixels("#c2570c") > 0
    planner.press("Day")  # with the whole plan on a phone, only a narrow font leaves room for the breakdown's label
    assert {"Down", "now"} <= planner.drawn().keys()
    planner.keep()


def work_longer(planner, stored):
    kept = planner.solve
    planner.press("Overtime")
    planner.fill({"Machine": "Mill"})
    expect(planner.field("From")).to_have_value("2027-01-11T16:00")
    planner.fill({"Until": "2027-01-13T10:00"})
    expect(planner.page.get_by_role("dialog")).to_contain_text("Overtime does not count on a holiday")
    planner.replan({"Machine": "The whole shop", "From": "2027-01-11T16:00", "Until": "2027-01-11T20:00"})
    assert [len(machine["overtime"]) for machine in stored(planner, "/instance")["machines"]] == [1, 1]
    expect(planner.page.get_by_role("list", name="Saved")).to_contain_text("WO-2")
    trial = planner.solve
    with planner.another_plan():
        planner.press("Go back")
    assert planner.solve == kept
    expect(planner.button("Due date")).to_be_enabled()
    assert planner.page.request.get(f"{planner.url}/v1/solves/{trial}").status == 404

    planner.press("Due date")
    planner.replan({"Order": "wo-10", "Due": "2027-01-20T16:00"})
    expect(planner.page.get_by_role("list", name="Saved")).to_contain_text("WO-10")
    planner.keep()


def promise(planner, stored):
    before = {job["id"]: job["end"] for job in stored(planner, "/schedule")["jobs"]}
    planner.press("Promise a date")
    planner.fill({"Copy the routing of": "shaft", "New order": "RUSH"})
    planner.press("Find dates")
    calm, rush = planner.region("Without disturbing anyone"), planner.region("As early as possible")
    expect(calm).to_contain_text("No other order ends later")
    expect(rush).to_contain_text(re.compile(r"Tue 12 Jan, 11:00No order would become late. 1 order would be even"))
    expect(rush.get_by_role("list", name="Late already")).to_contain_text("WO-2")
    date = calm.locator(".date").inner_text()
    planner.check_access()
    with planner.another_plan():
        calm.get_by_role("button").click()
    expect(planner.page.get_by_role("list", name="Added")).to_have_text(f"RUSH{date}")
    *others, added = stored(planner, "/schedule")["jobs"]
    assert ({job["id"]: job["end"] for job in others}, added["due"]) == (before, added["end"])
    planner.keep()


def take_the_export(planner, stored):
    planner.set_clock("2027-01-12T07:00")
    planner.drop_file("tuesday.csv", export(done=[("WO-1", 10), ("WO-1", 20), ("WO-2", 10), ("WO-10", 10)]))
    expect(planner.page.get_by_role("dialog")).to_contain_text("tuesday.csv")
    planner.replan({})
    status, instance = stored(planner), stored(planner, "/instance")
    assert (status["reassigned"], instance["now"], len(instance["calendars"])) == (0, "2027-01-12T07:00", 1)
    expect(planner.page.get_by_role("list", name="Finished or removed")).to_have_text("WO-1RUSH")
    planner.keep()
    planner.page.goto(planner.url)
    planner.page.wait_for_url(re.compile(status["id"]))


def print_a_list(planner, stored):
    page = planner.page
    planner.tab("Day lists")
    planner.fill({"List of": "Saw"})
    page.reload()
    expect(page.locator(".day-list h2")).to_have_text(["Saw, Tue 12 Jan"])
    expect(page.locator(".tasks tbody tr")).to_have_text([re.compile("^08:00 . 16:00WO-11 Cover.*Then to Mill")])
    planner.check_access()
    page.emulate_media(media="print")
    expect(page.locator(":is(button, select, input, nav, canvas):visible")).to_have_count(0)
    assert page.locator("body").inner_text().startswith("Saw, Tue 12 Jan")
