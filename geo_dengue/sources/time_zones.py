"""This module works out local standard time from what a file tells of its place."""

_BRASILIA = -3
_HOURS_OF_STATE = {"AC": -5, "AM": -4, "MS": -4, "MT": -4, "RO": -4, "RR": -4}
# West, south, east and north. Brazil's zones follow its states, which these boxes only approximate.
_HOURS_OF_BOX = (
    ((-74.0, -11.2, -66.6, -7.0), -5),
    ((-74.0, -22.2, -52.0, -9.5), -4),
    ((-58.0, -24.0, -53.6, -22.2), -4),
    ((-74.0, -9.5, -56.7, 5.3), -4),
    ((-58.0, -34.0, -34.0, 5.3), _BRASILIA),
)


def hours_from_utc(state: str = "", point: tuple[float, float] | None = None) -> int:
    """Return the hours that local time is ahead of UTC.

    They go by the state's two letters, else by latitude and longitude, and else are Brasília's.

    >>> [hours_from_utc(point=each) for each in [(-29.8, -57.1), (-3.1, -60), (23, 120.2)]]
    [-3, -4, 8]
    """
    if state or not point:
        return _HOURS_OF_STATE.get(state.upper(), _BRASILIA)
    latitude, longitude = point
    for (west, south, east, north), hours in _HOURS_OF_BOX:
        if west <= longitude <= east and south <= latitude <= north:
            return hours
    return round(longitude / 15)
