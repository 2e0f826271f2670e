"""The `export` section: further formats, each made on request."""

from pydantic import field_validator

from hazatlas.core.settings import Section


class ExportSettings(Section):
    """What is written under `export/`."""

    crs: str | None = None
    """Writes the maps again in this coordinate system, such as `EPSG:32633`."""
    geopackage: bool = False
    """Writes the cells, zones and faults into one GeoPackage."""
    netcdf: bool = False
    """Writes every map into one CF NetCDF file."""
    workbook: bool = False
    """Writes the POT values of sites and cells as a workbook."""

    @field_validator("crs", mode="before")
    @classmethod
    def _map_crs(cls, value: object) -> str | None:
        if value is None:
            return None
        from pyproj import CRS
        from pyproj.exceptions import CRSError

        text = f"EPSG:{value}" if isinstance(value, int) else str(value)
        cure = "Give the code of a projected or geographic CRS, such as EPSG:32633."
        try:
            crs = CRS.from_user_input(text)
        except CRSError:
            raise ValueError(f"{text!r} is not a known coordinate system. {cure}") from None
        if not (crs.is_projected or crs.is_geographic):
            raise ValueError(f"{text} ({crs.name}) cannot hold a map. {cure}")
        return text
