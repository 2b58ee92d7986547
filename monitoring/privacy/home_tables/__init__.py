"""The whole home as CSV tables, with a data dictionary and the methods."""

from monitoring.privacy.home_tables.files import FILE_NAMES, export_files

__all__ = ["FILE_NAMES", "export_files"]
