"""The OpenAPI document, and Swagger UI to read and try it."""

import json

from flask import Flask, Response, render_template, request
from flask_swagger_ui import get_swaggerui_blueprint

from service.http.context import json_response
from service.http.openapi import build_document

_BROWSER = {
    "dom_id": "#swagger-ui",
    "layout": "BaseLayout",
    "deepLinking": True,
    "validatorUrl": None,  # the validator is online
    "defaultModelsExpandDepth": 0,  # the list of all schemas is slow to draw
    "syntaxHighlight": False,  # and so is a large schedule in colours
}


def register_docs(app: Flask) -> None:
    """After all the routes that are to be described."""
    document = build_document(app)

    @app.get("/openapi.json")
    def openapi() -> Response:
        return json_response({**document, "servers": [{"url": request.script_root or "/"}]})

    browser = get_swaggerui_blueprint("/docs", "/openapi.json")
    browser.before_request(_browser_page)
    app.register_blueprint(browser)


def _browser_page() -> str | None:
    """The library's own page, but with addresses that follow a proxy's prefix."""
    if (request.view_args or {}).get("path") not in (None, "index.html"):
        return None
    config = json.dumps({**_BROWSER, "url": f"{request.script_root}/openapi.json"})
    return render_template(
        "index.template.html", base_url=f"{request.script_root}/docs", app_name="jobshop API", config_json=config
    )
