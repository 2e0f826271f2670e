"""One site in depth: its analysis, tables, figures and HTML report."""
