"""Sheets of cells to named series: where the periods, labels and figures stand."""
