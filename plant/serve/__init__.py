"""What goes on beside the stations: long work in a process of its own, notices and backups."""
