"""The planner's page. It is static, and uses only the public API."""

from datetime import date
from pathlib import Path

from flask import Blueprint, Response, redirect
from werkzeug import Response as BaseResponse

from solver.formats.exports.files import XLSX
from solver.formats.exports.template import template_workbook

page = Blueprint("page", __name__, static_folder=Path(__file__).parents[2] / "page", static_url_path="/page")

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


@page.get("/")
def home() -> Response:
    return page.send_static_file("index.html")


@page.get("/page/index.html")
def home_by_its_file() -> BaseResponse:
    """The page's addresses are relative to the root, as is this one, for the sake of proxies that add a prefix."""
    return redirect("../")


@page.get("/template.xlsx")
def template() -> Response:
    headers = {"Content-Disposition": 'attachment; filename="jobshop-template.xlsx"'}
    return Response(template_workbook(date.today()), mimetype=XLSX, headers=headers)


@page.after_request
def restrict(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = POLICY
    return response
