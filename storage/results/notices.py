"""Notices of rejections and alarms, kept until they are delivered."""

from datetime import datetime

from storage.database import Connection


def save_notice(connection: Connection, upload: int, route: str, body: str) -> None:
    connection.execute("INSERT INTO notices VALUES (?, ?, ?)", [upload, route, body])


def waiting_notices(connection: Connection, route: str) -> list[tuple[int, str]]:
    """Each one's upload and body, oldest first."""
    sql = """SELECT upload_id, body FROM notices ANTI JOIN deliveries USING (upload_id, route)
             WHERE route = ? ORDER BY upload_id"""
    return connection.execute(sql, [route]).fetchall()


def save_delivery(connection: Connection, upload: int, route: str) -> None:
    connection.execute("INSERT INTO deliveries VALUES (?, ?, ?)", [upload, route, datetime.now()])
