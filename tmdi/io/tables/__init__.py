"""Tables as people write them, and the one description of a column that every reader uses.

    bytes -> Rows (delimited, workbook) -> Layout (layout) -> Sheet of Columns (sheet, column)

Whatever a file says about a number that is used is either understood, or is the stated reason for
a refusal. `scale` has the units and multipliers, `titles` and `qualifiers` the rest.
"""
