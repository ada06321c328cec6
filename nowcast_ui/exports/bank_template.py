"""The empty presentation that slides are added to: the bank's template, or Nowcast's own."""

import io
import re
import zipfile
from dataclasses import dataclass
from typing import Any

import pptx
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.shapes import PP_PLACEHOLDER as Kind
from pptx.opc.constants import RELATIONSHIP_TYPE as Link
from pptx.opc.package import Part, XmlPart
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.presentation import Presentation
from pptx.shapes.base import BaseShape
from pptx.slide import SlideLayout
from pptx.util import Pt

from nowcast_core.messages import InputError
from nowcast_ui.drawing import slide_layout, theme
from nowcast_ui.drawing.slide_layout import Box
from nowcast_ui.exports.excel import with_parts

MOST_MEGABYTES = 20
TITLES = (Kind.TITLE, Kind.CENTER_TITLE)
_BODIES = (Kind.BODY, Kind.OBJECT, Kind.CHART)
_MARGINAL = (Kind.DATE, Kind.FOOTER, Kind.SLIDE_NUMBER, Kind.HEADER)
_TYPES = "[Content_Types].xml"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_LIGHT_TEXT = f"""<a:lvl1pPr {nsdecls("a")} marL="0" indent="0" algn="l"><a:buNone/>
<a:defRPr><a:solidFill><a:schemeClr val="bg1"/></a:solidFill></a:defRPr></a:lvl1pPr>"""


@dataclass(frozen=True)
class Template:
    """Boxes are in the layout's points, each of which is `unit` of PowerPoint's own."""

    presentation: Presentation
    cover: SlideLayout
    content: SlideLayout
    unit: float
    body: Box
    foot: Box


def box_of(shape: BaseShape, unit: float) -> Box:
    return Box(*((one or 0) / unit for one in (shape.left, shape.top, shape.width, shape.height)))


def placeholders(owner: Any, kinds: tuple[Kind, ...]) -> list[Any]:
    return [one for one in owner.placeholders if one.placeholder_format.type in kinds]


def open_template(file: bytes | None, name: str = "") -> Template:
    """A .pptx or .potx file without its own slides. Raises `InputError` if it cannot serve."""
    if file is None:
        return _own()
    if len(file) > MOST_MEGABYTES * 2**20:
        raise _too_large(name)
    if file.startswith(_COMPOUND_FILE):
        raise InputError(
            "{file} is an old .ppt file, or has a password. In PowerPoint, save it as .pptx "
            "without a password.",
            file=name,
        )
    try:
        return _prepared(pptx.Presentation(io.BytesIO(_as_presentation(file, name))), name)
    except InputError:
        raise
    except Exception:
        # A damaged package fails in the zip, XML or python-pptx layer, with errors of every kind.
        raise InputError(
            "{file} is not a PowerPoint file that Nowcast can read. In PowerPoint, save the "
            "template as .pptx or .potx, without macros.",
            file=name,
        ) from None


def _too_large(name: str) -> InputError:
    return InputError(
        "{file} is too large for a template, which may take {most} MB. Delete its slides and "
        "compress its pictures.",
        file=name,
        most=MOST_MEGABYTES,
    )


def _as_presentation(file: bytes, name: str) -> bytes:
    with zipfile.ZipFile(io.BytesIO(file)) as package:
        if sum(part.file_size for part in package.infolist()) > 10 * MOST_MEGABYTES * 2**20:
            raise _too_large(name)
        types = package.read(_TYPES)
    if b"macroEnabled" in types:
        raise ValueError("macros")
    types = re.sub(rb"presentationml\.(template|slideshow)", b"presentationml.presentation", types)
    return with_parts(file, {_TYPES: types})


def _drop_slides(presentation: Presentation) -> None:
    """A slide stays in the file while anything links to it, and a stale link counts as damage.

    Sections, custom shows and views list slides, and a button on a master may lead to one.
    """
    lists = "p:sldIdLst/p:sldId | p:custShowLst | p:extLst/p:ext[*[local-name() = 'sectionLst']]"
    sheets = [s for one in presentation.slide_masters for s in (one, *one.slide_layouts)]
    if any(link.reltype == Link.NOTES_MASTER for link in presentation.part.rels.values()):
        sheets.append(presentation.notes_master)
    stale = presentation.element.xpath(lists)
    for sheet in sheets:
        stale += sheet.element.xpath(".//*[starts-with(@action, 'ppaction://customshow')]")
        for key in _links_to_slides(sheet.part):
            stale += sheet.element.xpath(f".//*[@r:id = '{key}']")
    for element in stale:
        element.getparent().remove(element)
    for part in list(presentation.part.package.iter_parts()):
        for key in _links_to_slides(part):
            part.rels.pop(key)
            if not isinstance(part, XmlPart):  # python-pptx holds views and the like as bytes.
                mention = rf'(?s)<p:sldLst>.*?</p:sldLst>|<[^<>]* r:id="{re.escape(key)}"[^<>]*/>'
                part.blob = re.sub(mention.encode(), b"", part.blob)


def _links_to_slides(part: Part) -> list[str]:
    return [key for key, link in part.rels.items() if link.reltype == Link.SLIDE]


def _prepared(presentation: Presentation, name: str) -> Template:
    _drop_slides(presentation)
    width, height = presentation.slide_width, presentation.slide_height
    if not (width and height):
        raise ValueError("no size of slide")
    unit = min(height / slide_layout.HEIGHT, width / (0.875 * slide_layout.WIDTH))
    page = Box(0, 0, width / unit, height / unit)
    every = [one for master in presentation.slide_masters for one in master.slide_layouts]
    titled = [one for one in every if placeholders(one, TITLES)]
    roomy = [(one, body) for one in titled if (body := _body(one, page, unit))]
    if not roomy:
        raise InputError(
            "{file} has no layout with a title at the top and room for a chart under it. In "
            "PowerPoint, add a “Title Only” layout under View > Slide Master.",
            file=name,
        )

    def clutter(found: tuple[SlideLayout, Box]) -> tuple[bool, int]:
        kinds = [one.placeholder_format.type for one in placeholders(found[0], tuple(Kind))]
        return Kind.SUBTITLE in kinds, sum(kind not in _MARGINAL for kind in kinds)

    content, body = min(roomy, key=clutter)
    covers = (one for one in titled if placeholders(one, (Kind.CENTER_TITLE, Kind.SUBTITLE)))
    body = body._replace(height=body.height - slide_layout.FOOT.height)
    foot = body._replace(top=body.top + body.height + 2, height=slide_layout.FOOT.height - 2)
    return Template(presentation, next(covers, content), content, unit, body, foot)


def _body(sheet: SlideLayout, page: Box, unit: float) -> Box | None:
    """The room under a layout's title, within the margins that its master sets for content."""
    title = box_of(placeholders(sheet, TITLES)[0], unit)
    bodies = placeholders(sheet, _BODIES) or placeholders(sheet.slide_master, _BODIES)
    boxes = [box_of(one, unit) for one in bodies]
    usual = Box(0.05 * page.width, 0, 0.9 * page.width, 0.92 * page.height)
    room = next((one for one in boxes if one.width > 0.6 * page.width < 3 * one.height), usual)
    top = max(room.top if bodies == placeholders(sheet, _BODIES) else 0, title.top + title.height)
    lower = [box_of(one, unit).top for one in placeholders(sheet, _MARGINAL)]
    bottom = min([room.top + room.height, *(one for one in lower if one > 0.75 * page.height)])
    fits = title.width > 0.4 * page.width and bottom - top > 0.5 * page.height
    return room._replace(top=top + 4, height=bottom - top - 4) if fits else None


def _own() -> Template:
    """python-pptx's blank presentation, made wide and given the dashboard's colours and type."""
    presentation: Any = pptx.Presentation()
    presentation.slide_width = Pt(slide_layout.WIDTH)
    presentation.slide_height = Pt(slide_layout.HEIGHT)
    presentation.element.sldSz.attrib.pop("type", None)
    master, (cover, *others) = presentation.slide_master, presentation.slide_layouts
    for one in others:
        if one.name != "Title Only":
            presentation.slide_layouts.remove(one)

    look = next(r.target_part for r in master.part.rels.values() if r.reltype.endswith("/theme"))
    text = look.blob.decode()
    accents = {f"accent{n}": colour for n, colour in enumerate((theme.ACCENT, *theme.SERIES), 1)}
    for slot, colour in ({"dk1": theme.INK, "dk2": theme.MUTED} | accents).items():
        text = re.sub(
            f"(<a:{slot}>).*?(</a:{slot}>)", rf'\1<a:srgbClr val="{colour[1:]}"/>\2', text
        )
    look.blob = text.replace("Calibri", "Times New Roman", 1).replace("Calibri", "Arial").encode()

    places = {
        Kind.TITLE: slide_layout.TITLE,
        Kind.BODY: slide_layout.BODY,
        Kind.SLIDE_NUMBER: slide_layout.FOOT._replace(left=870, width=50),
        Kind.CENTER_TITLE: slide_layout.COVER_TITLE,
        Kind.SUBTITLE: slide_layout.COVER_LINES,
    }
    for sheet in (master, *presentation.slide_layouts):
        for shape in list(sheet.placeholders):
            if box := places.get(shape.placeholder_format.type):
                shape.left, shape.top, shape.width, shape.height = map(Pt, box)
                shape.text_frame.margin_left = shape.text_frame.margin_right = 0
            else:
                shape.element.getparent().remove(shape.element)
    titles = master.element.xpath(".//p:titleStyle/a:lvl1pPr")[0]
    titles.set("algn", "l")
    titles.find(qn("a:defRPr")).set("sz", str(100 * slide_layout.TITLE_SIZE))
    cover.placeholders[0].element.txBody.bodyPr.set("anchor", "b")
    cover.background.fill.solid()
    cover.background.fill.fore_color.theme_color = MSO_THEME_COLOR.TEXT_1
    for shape in placeholders(cover, (Kind.CENTER_TITLE, Kind.SUBTITLE)):
        shape.element.xpath(".//a:lstStyle")[0][:] = [parse_xml(_LIGHT_TEXT)]
    cover.element.xpath(".//a:defRPr")[0].set("sz", str(100 * slide_layout.COVER_SIZE))
    content = presentation.slide_layouts[1]
    return Template(presentation, cover, content, Pt(1), slide_layout.BODY, slide_layout.FOOT)
