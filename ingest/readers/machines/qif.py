"""QIF 3 Results."""

import re
from decimal import Decimal
from xml.etree.ElementTree import Element

from ingest.options import ReadOptions
from ingest.raw import RawReadings
from ingest.readers.machines.items import Item, Naming
from ingest.readers.machines.lines import number_in
from ingest.readers.machines.pieces import Piece, Value, naming, raw_readings
from ingest.readers.machines.xml_tree import parse_xml
from ingest.source import SourceFile
from schemas.problems import refusal
from schemas.units import canonical_unit

_NO_READING = ("SYSERROR", "INDETERMINATE", "NOT_ANALYZED", "UNDEFINED")
# The kinds of characteristic that a gear's own may be written as.
_OPEN_KINDS = ("UserDefined", "Length", "Width", "Thickness", "Distance", "Chord", "CurveLength")
_SI_UNITS = {"Linear": "meter", "Angular": "radian"}
_OTHER_QUANTITY = re.compile("UserDefined(Area|Force|Mass|Pressure|Speed|Temperature|Time|Unit)")
_ABSENT = Element("absent")


def read(source: SourceFile, options: ReadOptions) -> RawReadings:
    root, lines = parse_xml(source.data)
    if root.tag != "QIFDocument":
        raise refusal("formats.not_qif")
    if (
        root.get("versionQIF", "3")[:1] in ("1", "2")
        or root.find("MeasurementsResults") is not None
    ):
        raise refusal("formats.old_qif")
    if root.find(".//CharacteristicMeasurements/*/CharacteristicItemId[@xId]") is not None:
        plans = root.iterfind("ExternalQIFReferences/*")
        raise refusal(
            "formats.external_plan", name=", ".join(_text(x, "URI") for x in plans) or "—"
        )
    document = _Document(root)
    items: dict[tuple[str, str, str], Item] = {}
    values, unread = [], []
    for ordinal, results in enumerate(root.iterfind(".//MeasurementResults"), 1):
        component = document.follow(results, "ActualComponentIds/Id")
        part = document.part_of(component)
        piece = Piece(
            str(ordinal),
            _text(component, "SerialNumber"),
            _text(component, ".//LotNumber") or document.trace(results, "/LotNumber"),
            measured_at=document.trace(results, "InspectionStart")
            or document.trace(results, "ReportPreparationDate"),
            operator=document.trace(results, "InspectionOperator/Name"),
        )
        # A piece with no values is still named.
        values.append(Value(lines[results], piece, Item(part, ""), ""))
        for measurement in results.iterfind(".//CharacteristicMeasurements/*"):
            value = next(measurement.iterfind("Value"), _ABSENT)
            unit = document.unit(measurement, value)
            key = part, _text(measurement, "CharacteristicItemId"), unit
            if key not in items:
                items[key] = document.item(measurement, part, unit)
            if "Attribute" in measurement.tag:  # its value is a word
                unread.append(items[key].name)
                continue
            is_valid = _text(measurement, "Status/CharacteristicStatusEnum") not in _NO_READING
            text = _text(measurement, "Value") if is_valid else ""
            values.append(Value(lines.get(value, lines[measurement]), piece, items[key], text))
    if not any(value.text for value in values):
        raise refusal("formats.only_attributes")
    raw = raw_readings("qif", values, source, options)
    raw.warnings += naming("not_read", unread)
    return raw


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


class _Document:
    """Its elements point to each other by id."""

    def __init__(self, root: Element) -> None:
        self._root = root
        self._by_id = {each.attrib["id"]: each for each in root.iter() if each.get("id")}

    def follow(self, element: Element, path: str) -> Element:
        return self._by_id.get(_text(element, path), _ABSENT)

    def trace(self, results: Element, path: str) -> str:
        path = f"InspectionTraceability/{path}"
        return _text(results, path) or _text(self._root, f"Results/{path}")

    def part_of(self, actual: Element) -> str:
        parts = self._root.findall("Product/PartSet/Part")
        component = self.follow(self.follow(actual, "AsmPathId"), "ComponentIds/Id[last()]")
        part = parts[0] if len(parts) == 1 else self.follow(component, "Part/Id")
        return _text(part, "ModelNumber") or _text(part, "Name") or part.get("label", "")

    def unit(self, measurement: Element, number: Element) -> str:
        """The number's own unit, or else the file's, or else the SI unit that QIF implies."""
        is_angle = measurement.tag.startswith(("Angle", "AngularCoordinate", "UserDefinedAngular"))
        other = _OTHER_QUANTITY.match(measurement.tag)
        kind = other[1] if other else "Angular" if is_angle else "Linear"
        return canonical_unit(
            number.get(f"{kind.lower()}Unit")
            or number.get("unitName")
            or _text(self._root, f"FileUnits/PrimaryUnits/PMI{kind}Unit/UnitName")
            or _text(self._root, f"FileUnits/PrimaryUnits/{kind}Unit/UnitName")
            or _SI_UNITS.get(kind, f"SI {kind.lower()}")
        )

    def item(self, measurement: Element, part: str, unit: str) -> Item:
        item = self.follow(measurement, "CharacteristicItemId")
        nominal = self.follow(item, "CharacteristicNominalId")
        definition = self.follow(nominal, "CharacteristicDefinitionId")

        def size(owner: Element, path: str) -> Decimal | None:
            number = next(owner.iterfind(path), _ABSENT)
            return number_in(number.text) if self.unit(measurement, number) == unit else None

        target = size(nominal, "TargetValue")
        are_limits = _text(definition, "Tolerance/DefinedAsLimit") in ("true", "1")
        base = 0 if are_limits else target or 0
        sides = (size(definition, f"Tolerance/{side}Value") for side in ("Min", "Max"))
        least, most = (None if side is None else base + side for side in sides)
        zone = size(definition, "ToleranceValue")
        if zone is not None and "PointProfile" in definition.tag:
            outer = size(definition, "OuterDisposition")
            most = zone / 2 if outer is None else outer
            least = most - zone
        elif zone is not None:
            most = zone
        name = (
            _text(item, "Name")
            or _text(item, "CharacteristicDesignator/Designator")
            or _text(measurement, "CharacteristicItemId")
        )
        named = Naming.FREE if measurement.tag.startswith(_OPEN_KINDS) else Naming.GEOMETRIC
        return Item(part, name, unit, named, target, least, most)
