"""QIF 3 Results: an XML document whose elements point to each other by id."""

import re
from collections.abc import Callable
from decimal import Decimal
from xml.etree.ElementTree import Element

from ingest.options import ReadOptions
from ingest.raw import RawReadings
from ingest.readers.machines.items import Item, Naming
from ingest.readers.machines.lines import number_in
from ingest.readers.machines.pieces import Piece, Value, problem_listing, raw_readings
from ingest.readers.machines.xml_tree import parse_xml
from ingest.source import SourceFile
from schemas.problems import refusal
from schemas.units import canonical_unit

_NO_READING = ("SYSERROR", "INDETERMINATE", "NOT_ANALYZED", "UNDEFINED")
# The kinds of measurement as which a gear characteristic may be written.
_OPEN_KINDS = ("UserDefined", "Length", "Width", "Thickness", "Distance", "Chord", "CurveLength")
_ANGULAR_KINDS = ("Angle", "AngularCoordinate", "UserDefinedAngular")
_SI_UNITS = {"Linear": "meter", "Angular": "radian"}
_OTHER_QUANTITY = re.compile("UserDefined(Area|Force|Mass|Pressure|Speed|Temperature|Time|Unit)")
_ABSENT = Element("absent")  # stands for a missing element, and has no text or children


def read(source: SourceFile, options: ReadOptions) -> RawReadings:
    """Read each characteristic measurement of each piece."""
    root, lines = parse_xml(source.data)
    _refuse_unsupported(root)
    document = _Document(root)
    values = []
    unread_names = []
    for place, results in enumerate(root.iterfind(".//MeasurementResults"), 1):
        component = document.follow(results, "ActualComponentIds/Id")
        part = document.part_of(component)
        piece = document.piece(str(place), results, component)
        # A piece with no values is still named.
        values.append(Value(lines[results], piece, Item(part, ""), ""))
        for measurement in results.iterfind(".//CharacteristicMeasurements/*"):
            item = document.item(measurement, part)
            if "Attribute" in measurement.tag:  # its value is a word
                unread_names.append(item.name)
                continue
            line = lines.get(_child(measurement, "Value"), lines[measurement])
            values.append(Value(line, piece, item, _value_text(measurement)))
    if not any(value.text for value in values):
        raise refusal("formats.only_attributes")
    raw = raw_readings("qif", values, source, options)
    raw.warnings += problem_listing("not_read", unread_names)
    return raw


def _refuse_unsupported(root: Element) -> None:
    """Refuse other XML, older QIF, and results whose characteristics are in another file."""
    if root.tag != "QIFDocument":
        raise refusal("formats.not_qif")
    has_old_version = root.get("versionQIF", "3").startswith(("1", "2"))
    if has_old_version or root.find("MeasurementsResults") is not None:
        raise refusal("formats.old_qif")
    if root.find(".//CharacteristicMeasurements/*/CharacteristicItemId[@xId]") is not None:
        plans = [_text(plan, "URI") for plan in root.iterfind("ExternalQIFReferences/*")]
        raise refusal("formats.external_plan", name=", ".join(plans) or "—")


def _child(element: Element, path: str) -> Element:
    return next(element.iterfind(path), _ABSENT)


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _value_text(measurement: Element) -> str:
    if _text(measurement, "Status/CharacteristicStatusEnum") in _NO_READING:
        return ""
    return _text(measurement, "Value")


def _quantity(measurement: Element) -> str:
    """Tell what is measured, in the word that QIF's names of units use, such as `Linear`."""
    if other := _OTHER_QUANTITY.match(measurement.tag):
        return other[1]
    return "Angular" if measurement.tag.startswith(_ANGULAR_KINDS) else "Linear"


class _Document:
    """A QIF document, with the means to follow its references."""

    def __init__(self, root: Element) -> None:
        self._root = root
        self._by_id = {
            element.attrib["id"]: element for element in root.iter() if element.get("id")
        }
        self._items: dict[tuple[str, str, str], Item] = {}  # by part, id and unit

    def follow(self, element: Element, path: str) -> Element:
        """Return the element whose id stands at `path`."""
        return self._by_id.get(_text(element, path), _ABSENT)

    def part_of(self, component: Element) -> str:
        """Return the name of the part of which a measured component is one."""
        parts = self._root.findall("Product/PartSet/Part")
        if len(parts) == 1:
            part = parts[0]
        else:
            assembly_path = self.follow(component, "AsmPathId")
            designed = self.follow(assembly_path, "ComponentIds/Id[last()]")
            part = self.follow(designed, "Part/Id")
        return _text(part, "ModelNumber") or _text(part, "Name") or part.get("label", "")

    def piece(self, place: str, results: Element, component: Element) -> Piece:
        """Describe the piece that `results` are of."""
        started_at = self._traceability(results, "InspectionStart")
        return Piece(
            place=place,
            serial=_text(component, "SerialNumber"),
            batch=_text(component, ".//LotNumber") or self._traceability(results, "/LotNumber"),
            measured_at=started_at or self._traceability(results, "ReportPreparationDate"),
            operator=self._traceability(results, "InspectionOperator/Name"),
        )

    def item(self, measurement: Element, part: str) -> Item:
        """Return the item that a measurement is of. It is the same object for every piece."""
        unit = self._unit(measurement, _child(measurement, "Value"))
        key = (part, _text(measurement, "CharacteristicItemId"), unit)
        if key not in self._items:
            self._items[key] = self._new_item(measurement, part, unit)
        return self._items[key]

    def _traceability(self, results: Element, path: str) -> str:
        """Look up a fact of the inspection, for one piece or else for the whole file."""
        path = f"InspectionTraceability/{path}"
        return _text(results, path) or _text(self._root, f"Results/{path}")

    def _unit(self, measurement: Element, number: Element) -> str:
        """Return the number's unit, or else the file's, or else the SI unit that QIF implies."""
        quantity = _quantity(measurement)
        return canonical_unit(
            number.get(f"{quantity.lower()}Unit")
            or number.get("unitName")
            or _text(self._root, f"FileUnits/PrimaryUnits/PMI{quantity}Unit/UnitName")
            or _text(self._root, f"FileUnits/PrimaryUnits/{quantity}Unit/UnitName")
            or _SI_UNITS.get(quantity, f"SI {quantity.lower()}")
        )

    def _new_item(self, measurement: Element, part: str, unit: str) -> Item:
        characteristic = self.follow(measurement, "CharacteristicItemId")
        nominal = self.follow(characteristic, "CharacteristicNominalId")
        definition = self.follow(nominal, "CharacteristicDefinitionId")

        def size(owner: Element, path: str) -> Decimal | None:
            """Read a number, but only if it is in the unit of the values."""
            number = _child(owner, path)
            return number_in(number.text) if self._unit(measurement, number) == unit else None

        target = size(nominal, "TargetValue")
        least, most = _limits(definition, target, size)
        name = (
            _text(characteristic, "Name")
            or _text(characteristic, "CharacteristicDesignator/Designator")
            or _text(measurement, "CharacteristicItemId")
        )
        naming = Naming.FREE if measurement.tag.startswith(_OPEN_KINDS) else Naming.GEOMETRIC
        return Item(part, name, unit, naming, nominal=target, least=least, most=most)


def _limits(
    definition: Element, target: Decimal | None, size: Callable[[Element, str], Decimal | None]
) -> tuple[Decimal | None, Decimal | None]:
    """Work out the least and the largest value that a definition allows. `size` reads a number."""
    are_sizes = _text(definition, "Tolerance/DefinedAsLimit") in ("true", "1")
    base = target if target and not are_sizes else 0
    lower = size(definition, "Tolerance/MinValue")
    upper = size(definition, "Tolerance/MaxValue")
    least = None if lower is None else base + lower
    most = None if upper is None else base + upper

    zone = size(definition, "ToleranceValue")
    if zone is None:
        return least, most
    if "PointProfile" not in definition.tag:
        return least, zone
    # A point's deviation has a sign, so its zone lies on both sides of zero.
    outer = size(definition, "OuterDisposition")
    most = zone / 2 if outer is None else outer
    return most - zone, most
