"""A synthetic plant, as one long CSV file of any size."""

from pathlib import Path

import duckdb

PARTS = 20
GEARS_A_BATCH = 500
READINGS_A_GEAR = 7


def write_parts(path: Path, parts: int = PARTS) -> None:
    """Write the definitions of the parts P0, P1 and so on."""
    tables = (
        f'[parts.P{n}]\nstandard = "OST 37.001.038-72"\naccuracy = "8-7-6"\n'
        f"module = 2.5\nteeth = {24 + n % 20}\nface_width = 18\n"
        for n in range(parts)
    )
    path.write_text("\n".join(tables), encoding="utf-8")


def write_readings(
    path: Path, readings: int, first_gear: int = 0, parts: int = PARTS, lot: int = GEARS_A_BATCH
) -> None:
    """Write a long table of gears, in batches of `lot` that go through the parts in order.

    A value's noise is the sum of three hashes, which is near enough normal and always the same.
    """
    noise = " + ".join(f"hash(gear, slot, {n}) % 1000" for n in range(3))
    rows = f"""
        SELECT 'P' || gear // {lot} % {parts} AS part,
               'B' || gear // {lot} AS batch, 'S' || gear AS serial,
               TIMESTAMP '2023-01-02 06:00:00' + to_minutes(gear) AS measured_at,
               ['radial_composite_total', 'radial_composite_tooth', 'base_tangent_variation',
                'runout', 'helix', 'helix', 'helix'][slot] AS characteristic,
               if(slot > 4, slot - 4, NULL) AS tooth, if(slot > 4, 'left', NULL) AS flank,
               round([50, 16, 20, 35, 6, 6, 6][slot]
                     + [8, 2.5, 4, 6, 1.4, 1.4, 1.4][slot] * (({noise}) / 500 - 3), 1) AS value,
               'um' AS unit, 'M' || gear % 3 AS machine, 'OP' || gear % 5 AS operator
        FROM (SELECT {first_gear} + range // {READINGS_A_GEAR} AS gear,
                     range % {READINGS_A_GEAR} + 1 AS slot FROM range({readings}))"""
    duckdb.sql(rows).write_csv(str(path))


def one_gear(batch: str, serial: str) -> bytes:
    """Return a tester's file of one good gear of P0."""
    headings = "part,batch,serial,measured_at,F″ir,f″ir,Vwr,Fβr L1,Fβr L2,Fβr L3"
    values = f"{48 + sum(serial.encode()) % 5},15,21,5,6,7"
    return f"{headings}\nP0,{batch},{serial},2024-01-02 08:00:00,{values}\n".encode()
