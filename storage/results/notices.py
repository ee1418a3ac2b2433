"""Notices of rejections and alarms, kept until they are delivered."""

from datetime import datetime

from storage.database import Connection


def save_notice(connection: Connection, upload: int, route: str, body: str) -> None:
    """Keep an upload's notice for a route, until it is delivered."""
    connection.execute("INSERT INTO notices VALUES (?, ?, ?)", [upload, route, body])


def waiting_notices(connection: Connection, route: str) -> list[tuple[int, str]]:
    """List the upload and the body of each notice that is not yet delivered, oldest first."""
    sql = """SELECT upload_id, body FROM notices ANTI JOIN deliveries USING (upload_id, route)
             WHERE route = ? ORDER BY upload_id"""
    return connection.execute(sql, [route]).fetchall()


def save_delivery(connection: Connection, upload: int, route: str) -> None:
    """Record that an upload's notice has been delivered by a route."""
    connection.execute("INSERT INTO deliveries VALUES (?, ?, ?)", [upload, route, datetime.now()])
