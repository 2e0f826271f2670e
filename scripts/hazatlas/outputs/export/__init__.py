"""The maps in the forms that GIS programs and spreadsheets take."""
