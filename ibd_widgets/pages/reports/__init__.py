"""The report: every tab in one HTML document, after a page that sums them up."""
