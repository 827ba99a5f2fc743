"""What a project states, from a file, a workbook or Python: checked, before any table is read."""
