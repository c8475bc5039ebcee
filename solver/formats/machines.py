"""Reading an instance's machines, and the resources and materials that their work may need."""

from solver.constraints.calendars import read as calendars
from solver.constraints.materials.read import read_materials
from solver.constraints.needs import read as needs
from solver.constraints.needs.resources import read_resources
from solver.constraints.table import CONSTRAINTS
from solver.model.fields import Fields, JsonObject, Place, present
from solver.model.instance import Instance, Machine

MACHINE_FIELDS = frozenset({"id"}).union(*(each.machine_fields for each in CONSTRAINTS))
MACHINE_READERS = [each.read_machine for each in CONSTRAINTS if each.read_machine]


def read_shop(fields: Fields, instance: Instance, document: JsonObject, root: Place) -> needs.NeedReader:
    """Returns the reader of needs, which knows those of the machines."""
    timelines = calendars.TimelineReader(fields, document, root, instance.now)
    instance.resources = read_resources(fields, timelines, document, root)
    instance.materials = read_materials(fields, document, root, instance.now)
    need_reader, seen = needs.NeedReader(fields, instance), set[str]()
    for source, place in fields.objects(document, root, "machines", MACHINE_FIELDS, "machine"):
        fields.id(source, place, "id")
        machine = Machine(fields.unique_id(source, place, seen), source=present(source, without=("id",)))
        timelines.read(source, place, machine)
        for read in MACHINE_READERS:
            read(fields, source, place, machine)
        need_reader.read_machine(len(instance.machines), source, place)
        instance.machines.append(machine)
    return need_reader
