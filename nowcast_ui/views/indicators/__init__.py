"""The parts of the Indicators page, its workbook and its slide."""
