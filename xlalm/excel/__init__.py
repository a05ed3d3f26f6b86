"""The add-in: cell functions, buttons and the live workbook, all through xlwings."""
