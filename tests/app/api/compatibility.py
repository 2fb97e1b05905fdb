"""Finds the changes between two OpenAPI documents that would break a client of the older one.

`python -m tests.app.api.compatibility` refreshes the snapshot, and refuses such changes without `--breaking`.
"""

import json
import sys
from pathlib import Path

from tests.support.conformance import current_document

SNAPSHOT = Path(__file__).parents[3] / "docs" / "openapi.json"

LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")


def breaking_changes(old, new):
    return list(Comparison(old, new).routes())


class Comparison:
    """A request may come to accept more than it did. A reply may gain fields, but no other kinds of value."""

    def __init__(self, old, new):
        self.old, self.new = old, new

    def routes(self):
        for path, operations in self.old["paths"].items():
            for method, before in operations.items():
                at = f"{method.upper()} {path}"
                if after := self.new["paths"].get(path, {}).get(method):
                    yield from self.operation(at, before, after)
                else:
                    yield f"{at} is gone"

    def operation(self, at, before, after):
        if after.get("security") and not before.get("security"):
            yield f"{at} now needs a key"
        if before.get("operationId") != after.get("operationId"):
            yield f"{at} has another operationId"
        yield from self.schema(f"{at} parameters", parameters_of(before), parameters_of(after), sent=True)
        bodies = (operation.get("requestBody", {}) for operation in (before, after))
        yield from self.content(f"{at} body", *bodies, sent=True)
        if after.get("requestBody", {}).get("required") and not before.get("requestBody", {}).get("required"):
            yield f"{at} now needs a body"
        for status, reply in before["responses"].items():
            if status not in after["responses"]:
                yield f"{at} {status} is gone"
                continue
            yield from self.content(f"{at} {status}", reply, after["responses"][status], sent=False)
            for header in reply.get("headers", {}).keys() - after["responses"][status].get("headers", {}).keys():
                yield f"{at} {status} header {header} is gone"

    def content(self, at, before, after, sent):
        for media_type, entry in before.get("content", {}).items():
            if media_type in after.get("content", {}):
                yield from self.schema(
                    at, entry.get("schema", {}), after["content"][media_type].get("schema", {}), sent
                )
            else:
                yield f"{at} {media_type} is gone"

    def schema(self, at, before, after, sent):
        """Each form that one side may write has to fit some form that the other side reads."""
        befores, afters = forms(self.old, before), forms(self.new, after)
        for written in befores if sent else afters:
            pairs = [(written, read) if sent else (read, written) for read in (afters if sent else befores)]
            yield from min((list(self.form(at, *pair, sent)) for pair in pairs), key=distance)

    def form(self, at, before, after, sent):
        written, read = (before, after) if sent else (after, before)
        types = (written.get("type"), read.get("type"))
        if "type" in read and types[0] != types[1] and types != ("integer", "number"):
            yield f"{at} has another type"
            return
        if values_of(read) is not None and (values_of(written) is None or values_of(written) - values_of(read)):
            yield f"{at} has other values"
        if sent:
            yield from narrowed(at, before, after)
        for name in set(read.get("required", [])) - set(written.get("required", [])):
            yield f"{at}/{name} is now {'required' if sent else 'optional'}"
        for name, field in before.get("properties", {}).items():
            if name not in after.get("properties", {}):
                yield f"{at}/{name} is gone"
                continue
            if sent and field.get("default") != after["properties"][name].get("default"):
                yield f"{at}/{name} has another default"
            yield from self.schema(f"{at}/{name}", field, after["properties"][name], sent)
        for keyword in ("items", "additionalProperties"):
            if isinstance(before.get(keyword), dict) and isinstance(after.get(keyword), dict):
                yield from self.schema(f"{at}/*", before[keyword], after[keyword], sent)
        for index, pair in enumerate(zip(before.get("prefixItems", []), after.get("prefixItems", []), strict=False)):
            yield from self.schema(f"{at}/{index}", *pair, sent)


def distance(changes):
    """Of a union's forms, the one to report on is the one with the same type and the fewest changes."""
    return sum(1000 / change.count("/") if "another type" in change else 1 for change in changes)


def narrowed(at, before, after):
    for sign, bounds in ((1, LOWER_BOUNDS), (-1, UPPER_BOUNDS)):
        for bound in bounds:
            if bound in after and (bound not in before or sign * after[bound] > sign * before[bound]):
                yield f"{at} has a tighter {bound}"
    for keyword in ("pattern", "format"):
        if after.get(keyword) not in (None, before.get(keyword)):
            yield f"{at} has another {keyword}"
    if after.get("additionalProperties") is False and before.get("additionalProperties") is not False:
        yield f"{at} takes fewer fields"


def forms(document, schema):
    if "$ref" in schema:
        return forms(document, document["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
    if union := schema.get("anyOf") or schema.get("oneOf"):
        return [form for member in union for form in forms(document, member)]
    return [schema]


def values_of(schema):
    return {schema["const"]} if "const" in schema else set(schema["enum"]) if "enum" in schema else None


def parameters_of(operation):
    named = {f"{parameter['in']} {parameter['name']}": parameter for parameter in operation.get("parameters", [])}
    return {
        "properties": {name: parameter["schema"] for name, parameter in named.items()},
        "required": [name for name, parameter in named.items() if parameter.get("required")],
    }


if __name__ == "__main__":
    document = current_document()
    if "--breaking" not in sys.argv and (changes := breaking_changes(json.loads(SNAPSHOT.read_bytes()), document)):
        sys.exit("\n".join([*changes, "These changes break clients. If that is meant, add --breaking."]))
    SNAPSHOT.write_text(json.dumps(document, indent=1) + "\n")
