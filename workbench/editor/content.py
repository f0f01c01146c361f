"""A document as nested dictionaries in which the items of lists go by key, so that a path survives others' edits."""

import json
from hashlib import sha256
from typing import Any

from catalogue.schema import PriceListDocument
from catalogue.schema.values import Part

Path = tuple[str, ...]


class Items(dict[str, Any]):
    """A list of parts: by code or, for those that have none, by a digest of what they hold."""


def keyed(document: PriceListDocument) -> dict[str, Any]:
    def convert(value: Any, plain: Any) -> Any:
        if isinstance(value, Part):
            return {name: convert(inner, plain[name]) for name, inner in value}
        if isinstance(value, dict):
            return {key: convert(inner, plain[key]) for key, inner in value.items()}
        if not (isinstance(value, tuple) and value and isinstance(value[0], Part)):
            return plain
        items = Items()
        for item, fields in zip(value, plain, strict=True):
            key = fields.get("code") or sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()[:8]
            while key in items:
                key += "x"
            items[key] = convert(item, fields)
        return items

    return dict(convert(document, document.model_dump(mode="json")))


def unkeyed(content: Any) -> Any:
    """What the schema validates. An empty value is left out, so its default applies or it is reported missing."""
    if isinstance(content, Items):
        return [unkeyed(item) for item in content.values()]
    if isinstance(content, dict):
        return {name: unkeyed(value) for name, value in content.items() if value is not None}
    return content


def value_at(content: Any, path: Path) -> Any:
    for step in path:
        content = content.get(step) if isinstance(content, dict) else None
    return content


def put(content: dict[str, Any], path: Path, value: Any) -> None:
    for step in path[:-1]:
        if not isinstance(content.get(step), dict):
            content[step] = {}
        content = content[step]
    content[path[-1]] = value


def drop(content: dict[str, Any], path: Path) -> None:
    if isinstance(parent := value_at(content, path[:-1]), dict):
        parent.pop(path[-1], None)


def path_of(content: Any, location: tuple[str | int, ...]) -> Path:
    """The path for one of the schema's locations, which count the items of lists."""
    path: list[str] = []
    for step in location:
        if isinstance(step, int):
            if not isinstance(content, Items):
                break
            step = list(content)[step]
        path.append(step)
        content = value_at(content, (step,))
    return tuple(path)
