"""QIF 3 Results."""

from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from ingest.options import ReadOptions
from ingest.raw import Feature, RawReadings, frame_from_rows
from ingest.readers.pieces import (
    Row,
    as_float,
    measured_from,
    number_repeats,
    origin_of,
    serial_prefix,
)
from ingest.source import SourceFile
from schemas.problems import InputError, Problem, refusal
from schemas.units import canonical_unit

_NO_READING = ("SYSERROR", "INDETERMINATE", "NOT_ANALYZED", "UNDEFINED")
_ABSENT = Element("absent")


def recognises(head: str) -> bool:
    return head.startswith(("<?xml", "<!DOCTYPE", "<QIFDocument"))


def read(source: SourceFile, options: ReadOptions) -> RawReadings:
    root = _parse(source.data)
    by_id = {element.attrib["id"]: element for element in root.iter() if "id" in element.attrib}

    def follow(element: Element, path: str) -> Element:
        return by_id.get(_text(element, path), _ABSENT)

    products = root.findall("Product/PartSet/Part")
    # With several parts in the product, the user must say which one was measured.
    only = products[0] if len(products) == 1 else _ABSENT
    part = _text(only, "ModelNumber") or _text(only, "Name") or only.get("label", "")
    rows: list[Row] = []
    features, valueless = {}, []
    for ordinal, results in enumerate(root.iterfind(".//MeasurementResults"), 1):
        serial = _text(follow(results, "ActualComponentIds/Id"), "SerialNumber")
        trace = {
            name: _text(results, f"InspectionTraceability/{path}")
            or _text(root, f"Results/InspectionTraceability/{path}")
            for name, path in (
                ("start", "InspectionStart"),
                ("prepared", "ReportPreparationDate"),
                ("operator", "InspectionOperator/Name"),
            )
        }
        shared = {
            "part": part,
            "serial": serial or f"{serial_prefix(source)}-{ordinal}",
            "measured_at": trace["start"] or trace["prepared"],
            "operator": trace["operator"],
        }
        rows.append((0, dict(shared)))  # so that a piece with no values is still named
        for measurement in results.iterfind(".//CharacteristicMeasurements/*"):
            item = follow(measurement, "CharacteristicItemId")
            nominal = follow(item, "CharacteristicNominalId")
            label = _text(item, "Name") or _text(measurement, "CharacteristicItemId")
            unit, origin = _unit(root, measurement), origin_of(label, _text(nominal, "TargetValue"))
            value = measured_from(origin, _text(measurement, "Value"))
            if not value or _text(measurement, "Status/CharacteristicStatusEnum") in _NO_READING:
                valueless.append(label)
                continue
            rows.append((0, shared | {"characteristic": label, "value": value, "unit": unit}))
            definition = follow(nominal, "CharacteristicDefinitionId")
            features[part, label] = _feature(nominal, definition, float(origin), unit)
    if not features:
        raise refusal("formats.only_attributes")
    number_repeats(rows)
    names = {"names": ", ".join(dict.fromkeys(valueless))}
    warnings = [Problem("formats.no_value", names)] if valueless else []
    return RawReadings(frame_from_rows(rows), "qif", warnings=warnings, features=features)


def _parse(data: bytes) -> Element:
    try:
        root = ElementTree.fromstring(data, forbid_dtd=True)
    except DefusedXmlException as error:
        raise refusal("formats.xml_entities") from error
    except (ParseError, ValueError, LookupError) as error:
        raise InputError([Problem("formats.bad_xml", {"cause": str(error)})]) from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "QIFDocument":
        raise refusal("formats.not_qif")
    return root


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _unit(root: Element, measurement: Element) -> str:
    """The value's own unit, or else the file's, or else the SI unit that QIF implies."""
    is_angle = measurement.tag.startswith(("Angle", "AngularCoordinate"))
    kind, implied = ("Angular", "radian") if is_angle else ("Linear", "meter")
    own = next((v.get(f"{kind.lower()}Unit") for v in measurement.iterfind("Value")), None)
    primary = (_text(root, f"FileUnits/PrimaryUnits/{p}{kind}Unit/UnitName") for p in ("PMI", ""))
    return canonical_unit(own or next(filter(None, primary), implied))


def _feature(nominal: Element, definition: Element, origin: float, unit: str) -> Feature:
    target = as_float(_text(nominal, "TargetValue"))
    base = 0 if _text(definition, "Tolerance/DefinedAsLimit") == "true" else target or 0
    sides = (as_float(_text(definition, f"Tolerance/{side}Value")) for side in ("Min", "Max"))
    least, most = (None if side is None else base + side - origin for side in sides)
    zone = as_float(_text(definition, "ToleranceValue"))
    if zone is not None and "PointProfile" in definition.tag:
        outer = as_float(_text(definition, "OuterDisposition"))
        most = zone / 2 if outer is None else outer
        least = most - zone
    elif zone is not None:
        most = zone
    return Feature(None if target is None else target - origin, least, most, unit)
