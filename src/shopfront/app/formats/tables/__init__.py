"""Shops and plans as tables: one per sheet of a workbook, or per CSV file."""
