"""What work needs besides its machine, as the instance gives it. These schemas only document."""

from marshmallow import Schema, fields, validate

from service.http.schemas.common import Duration, Id, Time, list_of, one_of_types, required
from solver.formats.schemas import optional
from solver.model.resources import PHASES

NOT_NEGATIVE, ABOVE_ZERO = validate.Range(min=0), validate.Range(min=0, min_inclusive=False)


class StaffingSchema(Schema):
    calendar = optional(Id, "One of calendars.")
    capacity = optional(one_of_types("integer", "string"), 'The people on it, 1 by default, or "unlimited".')


class ChoiceSchema(Schema):
    resource = required(Id, "One of resources.")
    duration = optional(Duration, "Replaces the operation's working time; in one need at most.")


class NeedSchema(Schema):
    resource = optional(Id, "One of resources. A need has exactly one of resource, skill and any_of.")
    skill = optional(Id, "Any resource that has it.")
    any_of = optional(list_of(ChoiceSchema), "One of these, which then stays to the end.")
    amount = optional(fields.Float, "1 by default; 0.5 lets a person tend two machines.", ABOVE_ZERO)
    during = optional(fields.String, "all by default; setup is the changeover and setup_time.", validate.OneOf(PHASES))


class FixedResourceSchema(Schema):
    id = required(Id, "One of resources.")
    amount = optional(fields.Float, "As much as it needs by default.", ABOVE_ZERO)
    start = optional(Time, "From when the work has it; from its own start by default.")
    end = optional(Time, "Until when; to its own end by default.")


class ReceiptSchema(Schema):
    at = required(Time, "When it arrives.")
    quantity = required(fields.Float, "How much.", NOT_NEGATIVE)


class MaterialSchema(Schema):
    id = required(Id, "What operations call it.")
    stock = optional(fields.Float, "What is there at now; 0 by default.", NOT_NEGATIVE)
    receipts = optional(list_of(ReceiptSchema), "Deliveries that are on their way.")
    lead_time = optional(Duration, "From now plus this, any amount can be had.")


class UseSchema(Schema):
    material = required(Id, "One of materials.")
    quantity = optional(fields.Float, "For the whole lot.", NOT_NEGATIVE)
    per_piece = optional(fields.Float, "Instead of quantity: for each piece.", NOT_NEGATIVE)
