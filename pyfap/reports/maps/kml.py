"""A map as KML 2.2. A description is HTML within XML, so its text is escaped for both."""

import html
import re
from xml.etree.ElementTree import Element, SubElement, tostring

from pyfap.reports.maps.features import Feature, Look, Map, Property
from pyfap.reports.maps.shapes import Shape

NAMESPACE = "http://www.opengis.net/kml/2.2"
FILL_ALPHA, OPAQUE = "b3", "ff"
MOST_FAULTS = 40
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _add(parent: Element, path: str, text: str | None = None) -> Element:
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    if text is not None:
        parent.text = _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], text)
    return parent


def _text(value: Property) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.12g}"
    return str(value)


def _as_html(text: str) -> str:
    return html.escape(text).replace("$", "&#36;")  # a balloon would expand $[name]


def _colour(rgb: str, alpha: str) -> str:
    return alpha + rgb[5:7] + rgb[3:5] + rgb[1:3]


def _add_style(document: Element, name: str, look: Look) -> None:
    style = SubElement(document, "Style", id=name)
    _add(style, "IconStyle/color", _colour(look.fill, OPAQUE))
    line = _add(style, "LineStyle")
    _add(line, "color", _colour(look.stroke, OPAQUE))
    _add(line, "width", str(look.width))
    _add(style, "PolyStyle/color", _colour(look.fill, FILL_ALPHA))
    # The usual balloon would also show the name and the data, and read them as HTML.
    _add(style, "BalloonStyle/text", "$[description]")


def _add_shape(placemark: Element, shape: Shape) -> None:
    parent = _add(placemark, "MultiGeometry") if len(shape.parts) > 1 else placemark
    for part in shape.parts:
        element = _add(parent, shape.kind)
        if shape.kind == "LineString":
            _add(element, "tessellate", "1")
        if shape.kind == "Polygon":
            element = _add(element, "outerBoundaryIs/LinearRing")
        _add(element, "coordinates", " ".join(f"{east:.7f},{north:.7f}" for east, north in part))


def _add_placemark(folder: Element, feature: Feature, style: str) -> None:
    texts = {name: _text(it) for name, it in feature.properties.items() if it is not None}
    rows = (
        f"<tr><td>{name.replace('_', ' ')}</td><td>{_as_html(text)}</td></tr>"
        for name, text in texts.items()
    )
    placemark = _add(folder, "Placemark")
    placemark.tail = "\n"
    _add(placemark, "name", feature.name)
    _add(placemark, "description", f"<table>{''.join(rows)}</table>")
    _add(placemark, "styleUrl", f"#{style}")
    extended = _add(placemark, "ExtendedData")
    for name, text in texts.items():
        _add(SubElement(extended, "Data", name=name), "value", text)
    if feature.shape is not None:
        _add_shape(placemark, feature.shape)


def render(drawn: Map) -> str:
    root = Element("kml", xmlns=NAMESPACE)
    document = _add(root, "Document")
    _add(document, "name", drawn.title)
    if drawn.faults:
        _add(document, "description", "<br>".join(map(_as_html, drawn.faults[:MOST_FAULTS])))
    looks = dict.fromkeys(feature.look for feature in drawn.features)
    styles = {look: f"style{at}" for at, look in enumerate(looks)}
    for look, name in styles.items():
        _add_style(document, name, look)
    folders: dict[str, Element] = {}
    for feature in drawn.features:
        if feature.folder not in folders:
            folders[feature.folder] = _add(document, "Folder")
            _add(folders[feature.folder], "name", feature.folder)
        _add_placemark(folders[feature.folder], feature, styles[feature.look])
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
