"""All that a viewer is served: the frozen rounds, their slides, and those as files.

A viewer's request never reaches the dashboard, so no page or callback has to think of roles.
"""

from io import BytesIO

from werkzeug import Request, Response
from werkzeug.utils import redirect, send_file

from nowcast_core.messages import msg
from nowcast_ui.exhibits.meeting.edits import Edits
from nowcast_ui.exhibits.meeting.slides import deck
from nowcast_ui.exhibits.rounds.tables import Frozen
from nowcast_ui.exports import pack, web
from nowcast_ui.language.i18n import _, day, period, tr
from nowcast_ui.language.units import plain_name
from nowcast_ui.resources import DEMO_NAMES
from nowcast_ui.server import audit
from nowcast_ui.server.sign_in import filled, keep_language
from nowcast_ui.workspace import Missing, Round, Workspace
from nowcast_ui.workspace.database import author
from nowcast_ui.workspace.shapes.record import Record

_FIT = """
Promise.all(drawn).then(() => (onresize = () => {
  const zoom = Math.min(innerWidth / 1000, (innerHeight - 70) / 570);
  for (const slide of document.querySelectorAll(".slide")) slide.style.zoom = zoom;
})());"""


def answer(request: Request, workspace: Workspace) -> Response:
    path, chosen = request.path, request.args.get("round")
    if request.method == "GET":
        try:
            if path in ("/rounds", "/meeting") and chosen:
                return _slides(request, workspace, workspace.rounds.get(chosen))
            if path == "/download" and chosen and request.args.get("kind") in pack.KINDS:
                return _file(request, workspace, workspace.rounds.get(chosen))
        except Missing as error:
            return _rounds(request, workspace, tr(error.message))
        if path in ("/", "/rounds", "/meeting"):
            return _rounds(request, workspace)
        if path == "/slides.js":
            script = Response(f"{web.plotly()};{web.DRAW}{_FIT}", mimetype="text/javascript")
            script.cache_control.no_cache = True
            script.add_etag()
            return script.make_conditional(request)
        if "text/html" in request.headers.get("Accept", ""):
            return redirect("/", 303)
    refusal = msg("A viewer can open only frozen rounds and their slides.")
    audit.seldom(workspace, "open", "dashboard", detail=audit.address(request), failure=refusal)
    return Response(tr(refusal), 403, mimetype="text/plain")


def _record(workspace: Workspace, frozen: Round) -> Record:
    return Edits(workspace, frozen.dataset, frozen.id).apply(Record.read(frozen.results))


def _rounds(request: Request, workspace: Workspace, problem: str = "") -> Response:
    listed = [
        (tr(DEMO_NAMES.get(one.id, one.name)), [Frozen.of(each) for each in reversed(rounds)])
        for one in workspace.data.list()
        if (rounds := workspace.rounds.list(one.id))
    ]
    listed.sort(key=lambda pair: pair[1][0].round.created, reverse=True)
    status = 404 if problem else 200
    return _page(request, status, title=_("Frozen rounds"), listed=listed, problem=problem)


def _slides(request: Request, workspace: Workspace, frozen: Round) -> Response:
    slides = web.slides_html(deck(_record(workspace, frozen), frozen))
    return _page(request, 200, title=frozen.name, frozen=frozen, slides=slides, style=web.style())


def _file(request: Request, workspace: Workspace, frozen: Round) -> Response:
    content, name = pack.download(
        workspace, _record(workspace, frozen), request.args["kind"], frozen
    )
    audit.record(workspace, "export", "file", name, dataset=frozen.dataset, item=frozen.id)
    response = send_file(BytesIO(content), request.environ, as_attachment=True, download_name=name)
    response.headers["Cache-Control"] = "no-store"
    return response


def _page(request: Request, status: int, **values: object) -> Response:
    words = {
        "all": _("All rounds"),
        "none": _("No round is frozen yet"),
        "columns": [_("Round"), _("Period"), _("Forecast"), _("Data of"), _("Frozen")],
        "judged": _("With staff judgement"),
        "sign_out": _("Sign out") if "nowcast.session" in request.environ else "",
    }
    values |= {"words": words, "user": author(), "kinds": pack.KINDS}
    values |= {"day": day, "period": period, "named": plain_name}
    page = filled("viewer.html", request.args.to_dict(), **values)
    return keep_language(request, Response(page, status, mimetype="text/html"))
