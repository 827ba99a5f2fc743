"""A map as GeoJSON (RFC 7946), with its colours in the simplestyle properties."""

import json

from pyfap.reports.maps.features import Feature, Map
from pyfap.reports.maps.shapes import Shape

FILL_OPACITY = 0.7


def _geometry(shape: Shape) -> dict[str, object]:
    if shape.kind == "Point":
        return {"type": "Point", "coordinates": shape.parts[0][0]}
    parts = [[part] if shape.kind == "Polygon" else part for part in shape.parts]
    if len(parts) == 1:
        return {"type": shape.kind, "coordinates": parts[0]}
    return {"type": f"Multi{shape.kind}", "coordinates": parts}


def _feature(feature: Feature, is_valid: bool) -> dict[str, object]:
    shape, look = feature.shape, feature.look
    properties = feature.properties | {"valid_plan": is_valid}
    if shape and shape.kind == "Point":
        properties["marker-color"] = look.fill
    else:
        properties |= {"stroke": look.stroke, "stroke-width": look.width}
    if shape and shape.kind == "Polygon":
        properties |= {"fill": look.fill, "fill-opacity": FILL_OPACITY}
    geometry = None if shape is None else _geometry(shape)
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _dump(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def render(drawn: Map) -> str:
    """A feature a line."""
    features = ",\n".join(_dump(_feature(it, not drawn.faults)) for it in drawn.features)
    faults = f'"violations":{_dump(drawn.faults)},' if drawn.faults else ""
    head = f'"type":"FeatureCollection","name":{_dump(drawn.title)},{faults}'
    return f'{{{head}"features":[\n{features}\n]}}\n'
