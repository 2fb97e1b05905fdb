"""Spreadsheets as grids of cells, and the values in those cells. Nothing here knows of shops or plans."""
