"""Reading an instance's `resources`."""

from solver.constraints.calendars.read import TimelineReader
from solver.constraints.capacity.read import MAX_CAPACITY, read_capacity
from solver.model.errors import quote, suggest
from solver.model.fields import Fields, JsonObject, Place, present
from solver.model.instance import UNLIMITED
from solver.model.resources import AMOUNT_SCALE, Crew, Resource

RESOURCE_FIELDS = frozenset({"id", "kind", "skills", "capacity", "calendar", "downtime", "overtime", "staffing"})
STAFFING_FIELDS = frozenset({"calendar", "capacity"})
PERSON, TOOL = KINDS = ("person", "tool")
MAX_RESOURCES, MAX_SKILLS, MAX_CREWS = 10_000, 200, 20
ENDLESS = MAX_CAPACITY**2  # the capacity of a resource without a limit


def read_resources(fields: Fields, timelines: TimelineReader, document: JsonObject, root: Place) -> list[Resource]:
    resources, seen = [], set[str]()
    for source, place in fields.objects(document, root, "resources", RESOURCE_FIELDS, "resource", most=MAX_RESOURCES):
        fields.id(source, place, "id")
        name, kind = fields.unique_id(source, place, seen), PERSON if source.get("kind") is None else source["kind"]
        if kind not in KINDS:
            fields.refuse(place, "kind", f"unknown kind {quote(kind)}; {suggest(kind, KINDS)}")
        shifts = _shifts(fields, timelines, source, place)
        overtime, downtime = timelines.exceptions(source, place)
        # One shift does a crew's overtime, not all of them at once.
        largest = max(range(len(shifts)), key=lambda at: shifts[at][1], default=0)
        if shifts:
            timelines.warn_of_closed_overtime(shifts[largest][0], overtime, place)
        crews, intact = (
            tuple(
                Crew(timelines.timeline(calendar, overtime if at == largest else (), absent), capacity * AMOUNT_SCALE)
                for at, (calendar, capacity) in enumerate(shifts)
            )
            for absent in (downtime, ())
        )
        is_unlimited = any(capacity == ENDLESS for _, capacity in shifts)
        skills, written = _skills(fields, source, place), present(source, without=("id",))
        resources.append(Resource(name, kind == TOOL, skills, crews, downtime, is_unlimited, written, intact))
    return resources


def _shifts(fields: Fields, timelines: TimelineReader, source: JsonObject, place: Place) -> list[tuple[str, int]]:
    """Calendars, each with the capacity that works by it."""
    entries = [(source, place)]
    if source.get("staffing") is not None:
        for key in sorted(present(source).keys() & STAFFING_FIELDS):
            fields.refuse(place, key, f"give staffing or {key}, not both")
        if source.get("kind") == TOOL:
            fields.refuse(place, "staffing", "staffing is for people; a tool has a capacity and a calendar")
        entries = list(fields.objects(source, place, "staffing", STAFFING_FIELDS, required=True, most=MAX_CREWS))
    capacities = [read_capacity(fields, *entry) for entry in entries]
    return [
        (timelines.calendar_name(*entry), ENDLESS if capacity == UNLIMITED else capacity)
        for entry, capacity in zip(entries, capacities, strict=True)
    ]


def _skills(fields: Fields, source: JsonObject, place: Place) -> tuple[str, ...]:
    listed = fields.items(source, place, "skills")
    if len(listed) > MAX_SKILLS:
        fields.refuse(place, "skills", f"skills has {len(listed):,} entries, and the limit is {MAX_SKILLS:,}")
    return tuple({skill: None for skill, _ in fields.ids(listed[:MAX_SKILLS], place, "skills", "a skill")})
