"""Distances between points, on the globe and on a plane."""

import numpy as np

from fastplace.arrays import Distances, Reals

EARTH_RADIUS_KM = 6371.0


def great_circle(first: Reals, second: Reals) -> Distances:
    """Distances in km between rows of (longitude, latitude), by the haversine formula."""
    (lon1, lat1), (lon2, lat2) = np.radians(first).T, np.radians(second).T
    across = np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))


def on_unit_sphere(positions: Reals) -> Reals:
    lon, lat = np.radians(positions).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def straight_line(first: Reals, second: Reals, geographic: bool) -> Distances:
    return great_circle(first, second) if geographic else np.hypot(*(first - second).T)


def stretches(route: Reals) -> Reals:
    """The two ends of each straight piece of a route."""
    pieces = np.stack([route[:-1], route[1:]], axis=1)
    return pieces[~np.isnan(pieces).any(axis=(1, 2))]
