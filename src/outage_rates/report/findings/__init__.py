"""Every figure, verdict and warning of a report, as plain frozen values with no draws.

The page, the workbook and the terminal only show these, so they cannot disagree.
"""
