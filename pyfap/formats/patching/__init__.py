"""Changes a few cells of a CSV file or a workbook, and leaves every other byte as it was."""
