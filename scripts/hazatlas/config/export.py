"""The `export` section: further formats, each made on request."""

from pydantic import field_validator

from hazatlas.core.settings import Section


class ExportSettings(Section):
    """What is written under `export/`."""

    crs: str | None = None  # the maps again in this CRS, such as EPSG:32633
    geopackage: bool = False  # cells and zones
    netcdf: bool = False  # every map in one CF file
    workbook: bool = False  # the POT values of each site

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
