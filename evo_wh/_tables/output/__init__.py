"""Tables as files, and the folders that they are written to."""

from evo_wh._tables.output.folder import Folder, replace
from evo_wh._tables.output.lock import held
from evo_wh._tables.output.writing import csv_bytes, workbook_bytes

__all__ = ["Folder", "csv_bytes", "held", "replace", "workbook_bytes"]
