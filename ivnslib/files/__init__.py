"""Job lists in, schedules out. docs/files.md describes the formats."""

from ivnslib.files._reading import read_folder, read_instance
from ivnslib.files._writing import load_result, save_result

__all__ = ["load_result", "read_folder", "read_instance", "save_result"]
