"""The parts of the Turning points page, its workbook and its slide."""
