"""Control charts, alarms and gauge studies."""
