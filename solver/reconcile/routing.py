"""What open work waits for, when facts overlap, are out of order, or are done and still have a lag to run."""

from collections.abc import Mapping
from typing import NamedTuple

from solver.constraints.locks.booking import DONE, Booking, Routing, chain, last_steps, numbers_of
from solver.model.findings import Findings
from solver.model.instance import DoneLag, Instance
from solver.reconcile.facts import Routes
from solver.reconcile.transfers import earliest_after, may_follow


class Awaited(NamedTuple):
    """What the next step of a job must follow."""

    planned: list[int]  # operations that are no facts
    facts: list[Booking]


def route_around_facts(findings: Findings, instance: Instance, routes: Routes, routings: Mapping[str, Routing]) -> None:
    """Sets the instance's `rerouted` and `done_lags`."""
    router, left_by = _Router(findings, instance, routes, routings), {}
    for _, entry in instance.finished:
        left_by[entry["id"]] = router.follow(entry["id"], [DONE] * len(entry["operations"]), Awaited([], []))
    for number in instance.job_order or range(len(instance.jobs)):
        job = instance.jobs[number]
        components = [left_by[each] for each in job.source.get("after", ())]
        if job.id in routes or components:
            left_by[job.id] = router.follow(job.id, numbers_of(job), _joined(components))
        else:
            left_by[job.id] = Awaited(list(job.ends), [])


def _joined(branches: list[Awaited]) -> Awaited:
    planned = {number: None for branch in branches for number in branch.planned}
    return Awaited(list(planned), list({fact: None for branch in branches for fact in branch.facts}))


class _Router:
    def __init__(self, findings: Findings, instance: Instance, routes: Routes, routings: Mapping[str, Routing]) -> None:
        self.findings, self.instance, self.routes, self.routings = findings, instance, routes, routings

    def follow(self, job_id: str, numbers: list[int], components: Awaited) -> Awaited:
        route, routing = self.routes.get(job_id, {}), self.routings.get(job_id) or chain(len(numbers))
        left_by: dict[int, Awaited] = {}
        for position, before in routing.items():
            awaited, number = _joined([left_by[at] for at in before]) if before else components, numbers[position]
            if position in route:
                left_by[position] = self.pass_fact(route[position], awaited)
            elif number == DONE:  # at an unknown time, but it shows that the lags after earlier done work are over
                left_by[position] = Awaited(awaited.planned, [fact for fact in awaited.facts if not fact.is_done])
            else:
                self.wait_for(number, awaited.planned, awaited.facts)
                self.wait_for_done_work(number, job_id, awaited.facts)
                left_by[position] = Awaited([number], [])
        return _joined([left_by[position] for position in last_steps(routing)])

    def pass_fact(self, fact: Booking, awaited: Awaited) -> Awaited:
        """A fact settles the steps that had ended when it began, or whose transfers it follows.

        Later steps must still follow the others.
        """
        settled = [earlier for earlier in awaited.facts if may_follow(self.instance, earlier, fact, 0)]
        overlapped = [earlier for earlier in awaited.facts if earlier not in settled]
        if not fact.is_done:
            self.wait_for(fact.number, [], settled)
            if awaited.planned:
                detail = f" follows {self.instance.name(awaited.planned[0])}"
                fact.warn(
                    self.findings, "Work has begun although an earlier step has not, which is still planned", detail
                )
            if overlapped:
                detail = f" overlaps {overlapped[0].step.name}"
                fact.warn(self.findings, "Work began before an earlier step ended, so later steps follow both", detail)
            if not all(may_follow(self.instance, earlier, fact, earlier.operation.lag) for earlier in settled):
                fact.warn(self.findings, "Fixed work starts before the lag after the previous step is over")
        return Awaited(awaited.planned, _decisive([*overlapped, fact]))

    def wait_for(self, number: int, planned: list[int], facts: list[Booking]) -> None:
        predecessors = planned + [fact.number for fact in facts if not fact.is_done]
        if set(predecessors) != set(self.instance.predecessors(number)):
            self.instance.rerouted[number] = predecessors

    def wait_for_done_work(self, number: int, job_id: str, facts: list[Booking]) -> None:
        waits = {fact: earliest_after(self.instance, fact, number) for fact in facts if fact.is_done}
        last = max(waits, key=waits.__getitem__, default=None)
        if last and waits[last] > self.instance.now:
            self.instance.done_lags[number] = DoneLag(waits[last], last.step.name, last.step.job != job_id)


def _cleared(fact: Booking) -> int:
    return fact.end + fact.operation.lag


def _decisive(facts: list[Booking]) -> list[Booking]:
    """Only those that end last, with and without their lag, can hold anything back, unless they overlap it."""
    whole = [fact for fact in facts if not (fact.operation.lot and fact.operation.lot.transfer)]
    last = [max(whole, key=_cleared), max(whole, key=lambda fact: fact.end)] if whole else []
    return list(dict.fromkeys([*last, *(fact for fact in facts if fact not in whole)]))
