"""Holds each reply that a test gets against the OpenAPI document. Tests reach states that fuzzing does not."""

import re
import tempfile
from functools import cache

import jsonschema_rs

from shopfront.app.api import create_app
from shopfront.settings import Settings


@cache
def current_document():
    with tempfile.TemporaryDirectory() as folder:
        return create_app(Settings(data_dir=folder)).openapi()


def check_reply(response):
    """A response hook for httpx. Paths and methods that the document does not have are left to their tests."""
    method, path = response.request.method.lower(), _route_of(response.request.url.path)
    operation = current_document()["paths"].get(path, {}).get(method)
    if operation is None:
        return
    status, media_type = str(response.status_code), response.headers.get("content-type", "").partition(";")[0]
    at = f"{method.upper()} {path} {status}"
    assert status in operation["responses"], f"{at} is not documented"
    if status in ("204", "304"):
        return
    assert media_type in operation["responses"][status]["content"], f"{at} is not documented as {media_type}"
    if media_type.endswith("json"):
        response.read()
        for error in _validator(path, method, status, media_type).iter_errors(response.json()):
            raise AssertionError(f"{at} departs from its schema at {error.instance_path}: {error.message[:500]}")


def _route_of(path):
    routes = current_document()["paths"]
    return next((route for route in routes if re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", route), path)), None)


@cache
def _validator(path, method, status, media_type):
    document = current_document()
    schema = document["paths"][path][method]["responses"][status]["content"][media_type]["schema"]
    return jsonschema_rs.Draft202012Validator(schema | {"components": document["components"]}, validate_formats=True)
