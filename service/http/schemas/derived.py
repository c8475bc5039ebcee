"""Schemas that are made from the typed dictionaries of the schedule, so that each of its fields is declared once."""

import functools
from types import UnionType
from typing import Any, Literal, NotRequired, get_args, get_origin, is_typeddict

from marshmallow import Schema, fields, validate

from service.http.schemas.common import list_of, nested, nullable, required
from service.http.schemas.instance import IntervalSchema
from solver.formats.schemas import optional
from solver.model.schedule import ClosedInterval, HeldResource, ProgressPoint

_PLAIN = {str: fields.String, float: fields.Float, int: fields.Integer, bool: fields.Boolean, dict: fields.Dict}
_RELEASED_NAMES = {HeldResource: "Holding", ProgressPoint: "Point"}  # which generated clients use


class DerivedSchema(Schema):
    """The base of them all, by which the document knows them as responses."""


def fields_of(typed_dict: type) -> dict[str, Any]:
    return {name: _field(hint) for name, hint in typed_dict.__annotations__.items()}


@functools.cache
def schema_of(typed_dict: type) -> type[Schema]:
    if typed_dict is ClosedInterval:
        return IntervalSchema
    return DerivedSchema.from_dict(fields_of(typed_dict), name=_RELEASED_NAMES.get(typed_dict, typed_dict.__name__))


def _field(hint: Any) -> fields.Field:
    """`hint` is `Annotated[kind, description]`, which may stand in `NotRequired`. The kind may end in `| None`."""
    is_optional = get_origin(hint) is NotRequired
    kind, description = get_args(get_args(hint)[0] if is_optional else hint)
    declare: Any = optional if is_optional else required
    if isinstance(kind, UnionType):
        declare, kind = optional if is_optional else nullable, get_args(kind)[0]
    if get_origin(kind) is Literal:
        return declare(fields.String, description, validate.OneOf(get_args(kind)))
    if get_origin(kind) is list:
        return declare(list_of(schema_of(get_args(kind)[0])), description)
    if is_typeddict(kind):
        return declare(nested(schema_of(kind)), description)
    return declare(fields.Raw if kind is object else _PLAIN[get_origin(kind) or kind], description)
