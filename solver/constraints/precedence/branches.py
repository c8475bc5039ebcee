"""Reading an operation's `after`, which lets a job's routing branch and join."""

import graphlib
import heapq
from collections.abc import Iterable, Mapping

from solver.constraints.locks.booking import DONE, chain, last_steps, numbers_of
from solver.constraints.precedence.read import cycle_in_words
from solver.model.errors import quote, suggest
from solver.model.fields import Fields, JsonObject, Place
from solver.model.instance import Instance, Job


def read_branches(fields: Fields, instance: Instance, job: Job, steps: list[JsonObject], place: Place) -> None:
    """For a job whose `steps`, done ones included, have been read without errors."""
    ids = [fields.id(step, place, "id", str(position)) for position, step in enumerate(steps)]
    places = [place.item("operations", position, "operation", step) for position, step in enumerate(steps)]
    positions = {name: position for position, name in enumerate(ids)}
    usual = chain(len(steps))
    routing = {
        at: tuple(usual[at]) if step.get("after") is None else _named(fields, step, places[at], positions)
        for at, step in enumerate(steps)
    }
    if routing == usual or fields.errors.found:
        return
    try:
        job.routing = {position: routing[position] for position in in_flow_order(routing)}
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        names = cycle_in_words([ids[at] for at in cycle])
        culprit = next(at for at in cycle if steps[at].get("after") is not None)
        fields.refuse(places[culprit], "after", f"operations wait for each other in a cycle: {names}")
        return
    _link_open_work(instance, job)


def _named(fields: Fields, step: JsonObject, place: Place, positions: dict[str, int]) -> tuple[int, ...]:
    found = []
    for name, where in fields.ids(fields.items(step, place, "after"), place, "after", "an operation in after"):
        if name in positions:
            found.append(positions[name])
        else:
            fields.refuse(where, None, f"the job has no operation {quote(name)}; {suggest(name, positions)}")
    return tuple(dict.fromkeys(found))


def in_flow_order(routing: Mapping[int, Iterable[int]]) -> list[int]:
    """As near to the order in which they are written as their predecessors allow. Raises `CycleError`."""
    sorter, ready, order = graphlib.TopologicalSorter(routing), list[int](), []
    sorter.prepare()
    while sorter.is_active():
        for position in sorter.get_ready():
            heapq.heappush(ready, position)
        order.append(heapq.heappop(ready))
        sorter.done(order[-1])
    return order


def _link_open_work(instance: Instance, job: Job) -> None:
    """What follows work that is done still follows any open work before that."""
    numbers, stands_for = numbers_of(job), dict[int, list[int]]()
    for position, before in job.routing.items():
        waits_for = list(dict.fromkeys(number for at in before for number in stands_for[at]))
        if (number := numbers[position]) == DONE:
            stands_for[position] = waits_for
        else:
            stands_for[position], instance.branches[number] = [number], waits_for
    job.flow = tuple(numbers[position] for position in job.routing if numbers[position] != DONE)
    job.branch_ends = tuple(last_steps({number: instance.branches[number] for number in job.operations}))
