"""The places whose site response is analysed."""

from collections.abc import Mapping

import numpy as np

from hazatlas.config.schema import Config
from hazatlas.core.errors import InputError
from hazatlas.core.sites import Ground
from hazatlas.readers.profiles import load_profiles
from hazatlas.readers.site_list import read_sites
from hazatlas.soil.hazard.settings import SoilSite
from hazatlas.soil.hazard.site import StudySite
from hazatlas.soil.response.profiles import Profile


def study_sites(config: Config) -> list[StudySite]:
    """Those of the config's sites that have a profile: one of their name, or one assigned."""
    if config.sites is None:
        return []
    sites = read_sites(config.sites, Ground(vs30=np.nan), config.tables)
    profiles = load_profiles(config.soil, config.tables)
    for name, known in config.soil.sites.items():
        if name not in sites.names:
            problem = f"{config.sites.name} has no site {name!r}. Correct the name."
            raise InputError(problem, place="soil.sites")
        if not _profile(profiles, known.profile or name):
            raise InputError(
                f"There is no profile {known.profile or name!r}. Set `profile` to one of "
                f"{', '.join(profiles)}, or add it to `soil.profiles`.",
                place=f"soil.sites.{name}",
            )
    found = []
    for name, lon, lat, vs30 in zip(sites.names, sites.lon, sites.lat, sites.vs30, strict=True):
        known = config.soil.sites.get(name) or SoilSite()
        if profile := _profile(profiles, known.profile or name):
            vs30 = profile.vs30 if np.isnan(vs30) else vs30
            found.append(StudySite(name, float(lon), float(lat), profile, float(vs30), known))
    return found


def map_sites(config: Config) -> list[StudySite]:
    """For a Level 3 map, one site a profile, inside the polygons that name it."""
    import shapely

    from hazatlas.readers.soil_map import read_zones

    assert config.soil.map is not None
    zones = read_zones(config.soil.map)
    profiles = load_profiles(config.soil, config.tables)
    names = zones.texts(config.soil.map.profile_field)
    found = []
    for name in sorted(set(names) - {""}):
        if name not in profiles:
            raise zones.error(
                names.index(name),
                f"There is no profile {name!r} among {', '.join(profiles)}. "
                "Add it to `soil.profiles`, or correct the name.",
            )
        own = [zone.geometry for zone, x in zip(zones.features, names, strict=True) if x == name]
        point, profile = shapely.union_all(own).representative_point(), profiles[name]
        lon = point.x - 360 * (point.x > 180)
        found.append(StudySite(name, lon, point.y, profile, profile.vs30, SoilSite()))
    return found


def _profile(profiles: Mapping[str, Profile], name: str) -> Profile | None:
    """That of this name, in any letter case unless the case tells two apart."""
    alike = [profile for own, profile in profiles.items() if own.casefold() == name.casefold()]
    return profiles.get(name) or (alike[0] if len(alike) == 1 else None)
