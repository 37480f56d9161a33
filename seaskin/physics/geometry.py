"""Where an instrument's lines of sight meet the WGS 84 ellipsoid.

"Down" is geodetic: along the ellipsoid's normal. "Forward" is the inertial velocity or, with yaw
steering, the velocity over the turning Earth. Positive roll moves the view to the right, positive
pitch moves it forward, and positive yaw turns the nose to the right.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seaskin.deferred import computed, deferred
from seaskin.physics.angles import angle_deg
from seaskin.physics.arrays import Array
from seaskin.physics.orbit import EARTH_RAD_S, EQUATOR_KM, POLE_KM, Orbit

MEAN_RADIUS_KM = 6371.0
_AXES_KM = np.array([EQUATOR_KM, EQUATOR_KM, POLE_KM])
_STRETCH = np.float32(EQUATOR_KM / POLE_KM)


@dataclass(frozen=True, eq=False)
class Looks:
    """The direction of each sample of a scan line, and its delay after the time of the line.

    Where lines differ, as the rows of a frame do, the directions are [line, sample].
    """

    right_rad: Array
    forward_rad: Array
    delay_s: Array

    @classmethod
    def along(cls, forward: Array, right: Array, down: Array | float, delay_s: Array) -> "Looks":
        """From the parts of each direction, which need not be of unit length."""
        return cls(np.arctan2(right, down), np.arctan2(forward, np.hypot(right, down)), delay_s)

    def __getitem__(self, columns: Array | slice) -> "Looks":
        right, forward = np.broadcast_arrays(self.right_rad, self.forward_rad)
        return Looks(right[..., columns], forward[..., columns], self.delay_s[columns])

    def shifted(self, right_rad: float, forward_rad: float) -> "Looks":
        return Looks(self.right_rad + right_rad, self.forward_rad + forward_rad, self.delay_s)

    @cached_property
    def span_s(self) -> float:
        return max(float(self.delay_s.max()), 1e-3)

    @cached_property
    def progress(self) -> Array:
        """[2, sample]: the weights of the line's start and end."""
        share = self.delay_s / self.span_s
        return np.array([1 - share, share], np.float32)

    @cached_property
    def basis(self) -> Array:
        """[6, sample]: the forward, right and down parts, at the line's start and at its end."""
        level = np.cos(self.forward_rad)
        body = [np.sin(self.forward_rad), level * np.sin(self.right_rad)]
        body.append(level * np.cos(self.right_rad))
        parts = np.stack(np.broadcast_arrays(*body), axis=-2, dtype=np.float32)
        return (self.progress[:, None] * parts[..., None, :, :]).reshape(*parts.shape[:-2], 6, -1)


@dataclass(frozen=True, eq=False)
class Aim:
    """When some lines were taken, and where they looked."""

    time_s: Array
    looks: Looks
    pitch_rad: Array  # [line]: of the whole instrument
    steered: bool = False  # in yaw, to face along the ground track

    def footprints(self, orbit: Orbit, attitude_rad: Array | float = 0.0) -> "Footprints":
        attitude_rad = attitude_rad + self.pitch_rad[:, None] * [0, 1, 0]
        return locate(orbit, self.time_s, self.looks, attitude_rad, steered=self.steered)


@dataclass(frozen=True, eq=False)
class Footprints:
    """Points on the ground, [line, sample]. A sample that misses the Earth gets a point near the
    limb, so that arithmetic stays finite; `on_earth` tells them apart.
    """

    up: Array  # [3, line, sample]: the unit normal, on the Earth's axes
    sight: Array  # [3, line, sample]: the unit vector from the spacecraft to the ground
    on_earth: Array

    def columns(self, which: Array | slice) -> "Footprints":
        index = np.arange(self.on_earth.shape[-1])[which]
        parts = self.up, self.sight, self.on_earth
        return Footprints(*(each.take(index, axis=-1) for each in parts))

    @cached_property
    def lat_deg(self) -> Array:
        x, y, z = map(deferred, self.up)
        return np.asarray(angle_deg(z, np.sqrt(x * x + y * y)))

    @cached_property
    def lon_deg(self) -> Array:
        return np.asarray(angle_deg(self.up[1], self.up[0]))

    @cached_property
    def cos_zenith(self) -> Array:
        return np.asarray(np.clip(-dot([deferred(each) for each in self.up], self.sight), 1e-3, 1))

    @cached_property
    def zenith_deg(self) -> Array:
        cosine = deferred(self.cos_zenith)
        return np.asarray(angle_deg(np.sqrt((1 - cosine) * (1 + cosine)), cosine))


def dot(first: Array | Sequence[Array], second: Array | Sequence[Array]) -> Array:
    """Over the first axis, of length three."""
    total: Array = first[0] * second[0] + first[1] * second[1] + first[2] * second[2]
    return total


def unit_vector(lat_deg: Array | float, lon_deg: Array | float) -> Array:
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def to_vectors(lat_deg: Array, lon_deg: Array) -> Array:
    """As `unit_vector`, but in double precision and with x, y and z on the last axis."""
    lat, lon = np.broadcast_arrays(np.asarray(lat_deg, float), np.asarray(lon_deg, float))
    return np.stack(list(unit_vector(lat, lon)), -1)


def arc_km(chord: Array) -> Array:
    return np.asarray(2 * MEAN_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1)))


def distance_km(first: Array, second: Array) -> Array:
    """Along the ground, between two unit vectors."""
    return arc_km(np.sqrt(dot(first - second, first - second)))


def locate(
    orbit: Orbit,
    time_s: Array,
    looks: Looks,
    attitude_rad: Array | None = None,
    *,
    steered: bool = False,
) -> Footprints:
    """The footprints of scan lines. `attitude_rad` is roll, pitch and yaw, [line, 3]."""
    count = len(time_s)
    position, velocity = orbit.state(np.concatenate([time_s, time_s + looks.span_s]))
    axes = _body_axes(position, velocity, steered)
    if attitude_rad is not None:
        axes = axes @ _rotation(np.concatenate([attitude_rad, attitude_rad]))
    # Dividing by the ellipsoid's axes turns it into the unit sphere.
    origin = (position / _AXES_KM).reshape(2, count, 3).transpose(2, 1, 0).astype(np.float32)
    axes = axes.reshape(2, count, 3, 3).transpose(1, 2, 0, 3).reshape(count, 3, 6)
    sight, up = (np.empty((3, count, len(looks.delay_s)), np.float32) for _ in range(2))
    # One product for each line, so that no result depends on the number of lines in the block.
    np.matmul(np.ascontiguousarray(axes, np.float32), looks.basis, out=sight.swapaxes(0, 1))

    progress = deferred(np.broadcast_to(looks.progress[1], sight.shape[1:]))
    start = [ends[:, :1] + progress * (ends[:, 1:] - ends[:, :1]) for ends in origin]
    ray = [deferred(sight[0]), deferred(sight[1]), deferred(sight[2]) * _STRETCH]
    square, toward = dot(ray, ray), -dot(start, ray)
    discriminant = toward * toward - square * (dot(start, start) - 1)
    reach = (toward - np.sqrt(np.maximum(discriminant, 0))) / square
    x, y, z = (begun + reach * way for begun, way in zip(start, ray, strict=True))
    *_, on_earth = computed(*unit([x, y, z * _STRETCH]), (discriminant > 0) & (toward > 0), into=up)
    return Footprints(up, sight, on_earth)


def unit(vector: Sequence[Array]) -> list[Array]:
    length = np.sqrt(dot(vector, vector))
    return [each / length for each in vector]


def ground_km(up: Array) -> Array:
    """[xyz, point]: the points of the ellipsoid that have those normals."""
    scaled = up * _AXES_KM[:, None]
    return np.asarray(scaled * _AXES_KM[:, None] / np.sqrt(dot(scaled, scaled)))


def sight_of(
    orbit: Orbit,
    time_s: Array,
    up: Array,
    attitude_rad: Array | None = None,
    *,
    steered: bool = False,
) -> Array:
    """The inverse of `locate`: [(forward, right, down), point], to each point at its own time."""
    position_km, velocity_km_s = orbit.state(time_s)
    axes = _body_axes(position_km, velocity_km_s, steered)
    if attitude_rad is not None:
        axes = axes @ _rotation(np.atleast_2d(attitude_rad))
    sight = np.einsum("px,pxa->ap", ground_km(up).T - position_km, axes)
    return np.asarray(sight / np.linalg.norm(sight, axis=0))


def hold_middle(values: Array, lines: Array) -> None:
    """Give every sample of those lines, in [..., line, sample], the value of the middle one."""
    middle = values.shape[-1] // 2
    values[..., lines, :] = values[..., lines, middle : middle + 1]


def zenith_from_scan_deg(off_nadir_rad: Array, altitude_km: float) -> Array:
    """On a spherical Earth, for when there is no orbit; NaN past the limb."""
    sine = np.abs(np.sin(off_nadir_rad)) * (1 + altitude_km / MEAN_RADIUS_KM)
    return np.asarray(np.degrees(np.arcsin(np.where(sine < 1, sine, np.nan))))


def _body_axes(position_km: Array, velocity_km_s: Array, steered: bool) -> Array:
    """[time, xyz, (forward, right, down)]."""
    x, y, z = position_km.T
    if steered:
        velocity_km_s = velocity_km_s - np.cross([0, 0, EARTH_RAD_S], position_km)
    equatorial = np.hypot(x, y)
    squashed = 1 - (POLE_KM / EQUATOR_KM) ** 2
    lat = np.arctan2(z, equatorial)
    for _ in range(3):
        radius_km = EQUATOR_KM / np.sqrt(1 - squashed * np.sin(lat) ** 2)
        lat = np.arctan2(z + squashed * radius_km * np.sin(lat), equatorial)
    down = -unit_vector(np.degrees(lat), np.degrees(np.arctan2(y, x))).T
    right = np.cross(down, velocity_km_s)
    right /= np.linalg.norm(right, axis=1, keepdims=True)
    return np.stack([np.cross(right, down), right, down], axis=2)


def _rotation(attitude_rad: Array) -> Array:
    """Yaw, then pitch, then roll, as matrices that take the body's axes to the orbit's."""
    matrix = np.eye(3)
    for column, (first, second), sign in ((2, (0, 1), 1), (1, (2, 0), 1), (0, (1, 2), -1)):
        angle = sign * attitude_rad[:, column]
        turn = np.tile(np.eye(3), (len(angle), 1, 1))
        turn[:, first, first] = turn[:, second, second] = np.cos(angle)
        turn[:, second, first], turn[:, first, second] = np.sin(angle), -np.sin(angle)
        matrix = matrix @ turn
    return matrix
