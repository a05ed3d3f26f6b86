"""The process behind the cell functions, which the add-in starts once for each Excel."""

from xlalm.excel.engine import xw


def serve(class_id: str) -> None:
    load_functions()
    xw.serve(class_id)


def load_functions() -> None:
    """Left to the first call, xlwings would take code from that workbook's sheets named *.py."""
    from xlwings.udfs import get_udf_module

    get_udf_module("xlalm.excel.udfs", None)
