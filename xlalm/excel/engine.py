"""xlwings, as every process of xlalm must import it."""

import atexit
import sys

import xlwings as xw

__all__ = ["xw"]

# On exit it would kill every Excel that shows no workbook, such as one in Protected View.
if _windows := sys.modules.get("xlwings._xlwindows"):
    atexit.unregister(_windows.cleanup)
