"""A trip as one HTML page that works offline."""
