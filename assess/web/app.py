"""Puts the site together, and stands between every request and its route."""

from collections.abc import Awaitable, Callable
from urllib.parse import parse_qs, quote, unquote

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, PlainTextResponse, RedirectResponse, Response
from starlette.exceptions import HTTPException

from assess.store.connection import Store
from assess.support.errors import AssessError, DatabaseUnusable, NotFound
from assess.web import downloads, json_api, pages
from assess.web.access import Access
from assess.web.site import Site

Proceed = Callable[[Request], Awaitable[Response]]

_HEADERS = {
    # No page has a script, so none may run, whatever a name in the database holds.
    "Content-Security-Policy": "default-src 'none'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}
_LONGEST_FORM = 4096


def create_app(store: Store, access: Access) -> FastAPI:
    app = FastAPI(
        title="assess",
        version="1",
        description="Read-only. If the site has an access token, send it as `Authorization: Bearer TOKEN`.",
        openapi_url="/api/openapi.json",
        docs_url=None,
        redoc_url=None,
    )
    app.state.site = Site(store)
    for routes in (pages, downloads, json_api):
        app.include_router(routes.router)
    for kind in (AssessError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _explained)

    @app.middleware("http")
    async def guard(request: Request, proceed: Proceed) -> Response:
        response = await _turned_away(request, access) or await proceed(request)
        response.headers.update(_HEADERS)
        return response

    return app


async def _turned_away(request: Request, access: Access) -> Response | None:
    if not access.knows_host(request.headers.get("host", "")):
        return PlainTextResponse("This site does not answer to that name. Start it with --allow-host NAME.", 400)
    if not access.admits(request.headers.get("authorization", ""), request.cookies):
        return None if request.scope["path"] == "/site.css" else await _sign_in(request, access)
    if request.method != "GET":
        refusal = _problem(request, 405, "This site is read-only. Make changes with the assess command.")
        refusal.headers["Allow"] = "GET"
        return refusal
    if "\0" in request.scope["path"] + unquote(request.url.query):
        return _problem(request, 400, "The address holds a null character. Remove the %00.")
    return None


async def _sign_in(request: Request, access: Access) -> Response:
    """The form is posted to the page that was asked for, so a shared link survives and no address holds the token."""
    path, posted = request.scope["path"], request.method == "POST"
    if posted and access.is_token(await _posted_token(request)):
        # Two leading slashes would name another host.
        target = "/" + quote(path.lstrip("/")) + (f"?{request.url.query}" if request.url.query else "")
        response: Response = RedirectResponse(target, 303)
        response.set_cookie(*access.cookie, httponly=True, samesite="lax", secure=request.url.scheme == "https")
        return response
    if path.startswith("/api/"):
        response = _problem(request, 401, "Send the site's access token as Authorization: Bearer TOKEN.")
    else:
        response = request.app.state.site.render(request, "sign_in.html", 401, wrong=posted)
    response.headers["WWW-Authenticate"] = "Bearer"
    return response


async def _posted_token(request: Request) -> str:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _LONGEST_FORM:
            return ""
    return parse_qs(body.decode(errors="replace")).get("token", [""])[0].strip()


def _explained(request: Request, error: Exception) -> Response:
    if isinstance(error, AssessError):
        return _problem(request, {NotFound: 404, DatabaseUnusable: 503}.get(type(error), 400), str(error))
    if isinstance(error, RequestValidationError):
        faults = "; ".join(f"{fault['loc'][-1]}: {fault['msg']}" for fault in error.errors())
        return _problem(request, 400, f"The address cannot be understood. {faults}.")
    if isinstance(error, HTTPException):
        unknown = error.detail == "Not Found"
        return _problem(request, error.status_code, "There is no page at this address." if unknown else error.detail)
    return _problem(request, 500, "This is a fault in assess. The terminal that runs `assess serve` has the details.")


def _problem(request: Request, status: int, message: str) -> Response:
    if request.scope["path"].startswith("/api/"):
        return JSONResponse({"detail": message}, status)
    site: Site = request.app.state.site
    return site.render(request, "problem.html", status, message=message, status=status)
