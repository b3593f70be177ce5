"""Files for people to read: a plan as one HTML page, and a schedule as a workbook."""
