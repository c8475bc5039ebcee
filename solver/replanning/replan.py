"""From a parent and a replan's fields to the new instance and its warm start."""

from typing import NamedTuple

from solver.analysis.comparison import baseline
from solver.formats.document import from_document, to_document, warnings_about_file
from solver.formats.files import Parsed
from solver.formats.warm_start import start_from
from solver.model.errors import InvalidInput
from solver.model.fields import Fields, JsonObject, Place, present
from solver.model.instance import Instance
from solver.model.limits import DEFAULT_LIMITS, InputLimits
from solver.model.warm_start import BALANCED, WarmStart
from solver.replanning.changes import apply_changes
from solver.replanning.draft import Draft
from solver.replanning.export import read_export
from solver.replanning.on_plan import AssumedProgress, drop_lapsed_locks, keep_finished_work, let_lifted_work_pause
from solver.replanning.parent import Parent
from solver.replanning.stock import carry_stock

REPLAN_FIELDS = ("now", "assume_on_plan", "changes", "instance", "freeze_until", "stability")
_ROOT = Place(None, "")


class Replan(NamedTuple):
    instance: Instance
    warm: WarmStart


def read_replan(
    parent: Parent, request: JsonObject, file: Parsed | None = None, limits: InputLimits = DEFAULT_LIMITS
) -> Replan:
    """Today's export is the request's `instance` or else the `file`, which was parsed with the parent's inheritance."""
    request, export, document = present(request), None, None
    if "instance" in request:
        parsed = Parsed(request["instance"], "json", [])
        export = read_export(parent, parsed, document := parsed.document, "/instance", request.get("now"), limits)
    elif file:
        export = read_export(parent, file, document := file.document, "", request.get("now"), limits)
    instance = _changed(parent, export, request, limits, inherits_stock=_inherits_stock(parent, document))
    instance.table = export.table if export and export.table else parent.table
    warm_start = {
        "schedule": parent.schedule,
        "freeze_until": request.get("freeze_until"),
        "stability": request.get("stability", BALANCED),
    }
    instance, warm = start_from(instance, warm_start, "")
    # With this much of the parent's schedule, a replan can be compared with it after the parent is deleted.
    warm.document["schedule"].update(baseline(parent.schedule))
    return Replan(instance, warm)


def _inherits_stock(parent: Parent, export: object) -> bool:
    """An export that lists materials states its own stock."""
    stated = export.get("materials") if isinstance(export, dict) else None
    return bool(parent.instance.get("materials")) and (stated is None or stated is parent.instance["materials"])


def _changed(
    parent: Parent, export: Instance | None, request: JsonObject, limits: InputLimits, *, inherits_stock: bool
) -> Instance:
    fields = Fields(export.clock if export else parent.clock, limits)
    then = parent.now_on(fields.clock)
    now = export.now if export else fields.time(request, _ROOT, "now", then)
    is_on_plan = fields.flag(request, _ROOT, "assume_on_plan", False)
    fields.errors.raise_any()
    if now < then:
        times = f"{fields.clock.words(now)}, which is before the parent's {fields.clock.words(then)}"
        fields.warn("backwards", f"Time has gone backwards: now is {times}")
    if export and not is_on_plan and "changes" not in request and not inherits_stock:
        export.warnings += fields.warnings()
        return export

    draft = Draft(to_document(export) if export else parent.instance, parent, fields, now, is_on_plan=is_on_plan)
    if "now" in request:
        draft.settings["now"] = request["now"]
    if export is None:
        drop_lapsed_locks(draft)
    elif is_on_plan and now >= then:
        keep_finished_work(draft)
    apply_changes(draft, request, _ROOT)
    fields.errors.raise_any()
    if is_on_plan:
        AssumedProgress(draft).apply()
    if inherits_stock:
        carry_stock(draft, is_export=export is not None)
    if inherits_stock and export:  # it was read with the old stock, so only its warnings about the file still hold
        export.warnings = warnings_about_file(export, limits)
    instance = _read(draft, limits, "/changes" if request.get("changes") else "/now")
    of_export = export.warnings if export else []
    instance.warnings = list(dict.fromkeys([*of_export, *fields.warnings(), *instance.warnings]))
    return instance


def _read(draft: Draft, limits: InputLimits, cause: str) -> Instance:
    """An error that belongs to no change points at the `cause`."""
    while True:
        document = draft.document()
        try:
            return from_document(document, "", limits)
        except InvalidInput as refusal:
            if not let_lifted_work_pause(draft, refusal.errors):
                raise InvalidInput([draft.locate(error, document, cause) for error in refusal.errors]) from None
