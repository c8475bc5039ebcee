"""Shorthands for declaring schemas."""

from typing import Any

from marshmallow import fields


def required(kind: Any, description: str, *checks: Any, **settings: Any) -> Any:
    return kind(required=True, validate=list(checks), metadata={"description": description}, **settings)


def nullable(kind: Any, description: str, *checks: Any) -> Any:
    """Always present; null while unknown."""
    return required(kind, description, *checks, allow_none=True)


def list_of(item: Any) -> Any:
    inner = item if isinstance(item, fields.Field) else fields.Nested(item)
    return lambda **settings: fields.List(inner, **settings)


def nested(schema: Any) -> Any:
    return lambda **settings: fields.Nested(schema, **settings)


def one_of_types(*types: str, **keywords: Any) -> Any:
    """A field that takes several JSON types, which marshmallow cannot say."""

    def field(*, metadata: dict[str, Any], **settings: Any) -> fields.Field:
        return fields.Raw(metadata={**metadata, "type": list(types), **keywords}, **settings)

    return field


Id = one_of_types("string", "number", minLength=1)
Time = one_of_types("number", "string")
Duration = one_of_types("number", "string", minimum=0)
