"""Sectors and networks for a GIS: GeoJSON and KML."""
