"""Judges a mission's plan by the rules in the manual, and shares no code with smpprun.

Positions come from PyPI's sgp4. Run it as: rules.py FOLDER PLAN.json, for a case of the
AEOSSP benchmark and a plan in that benchmark's form.
"""

from __future__ import annotations

import json
import math
import sys
from dataclasses import dataclass
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from sgp4.api import WGS84, Satrec, jday

Array = Any  # of NumPy, with a row for each time

EQUATOR_KM = 6378.137
FLATTENING = 1 / 298.257223563
SHADOW_KM = 6378.1363


@dataclass
class Battery:
    capacity: float
    initial: float
    idle: float
    imaging: float
    slewing: float
    charging: float
    step: float


@dataclass
class Satellite:
    orbit: Satrec
    max_off_nadir: float
    rate: float
    settling: float
    acceleration: float = math.inf
    sensor: str = ""
    battery: Battery | None = None


@dataclass
class Target:
    latitude: float
    longitude: float
    weight: float
    duration: float
    altitude_km: float = 0
    release: float = 0
    due: float = math.inf
    sensor: str = ""


@dataclass
class Mission:
    """Times are in seconds from the start."""

    start: datetime
    length: float
    step: float
    satellites: dict[str, Satellite]
    targets: dict[str, Target]

    def seconds(self, text: str) -> float:
        return (parse_time(text) - self.start).total_seconds()

    def julian(self, times: Array) -> tuple[Array, Array]:
        s = self.start
        day, fraction = jday(s.year, s.month, s.day, s.hour, s.minute, s.second)
        return np.full(len(times), day), fraction + times / 86400

    def days_since_2000(self, times: Array) -> Array:
        day, fraction = self.julian(times)
        return day - 2451545 + fraction

    def position(self, satellite: Satellite, times: Array) -> Array:
        errors, positions, _ = satellite.orbit.sgp4_array(*self.julian(times))
        if errors.any():
            raise ValueError("SGP4 gives no position")
        return positions

    def place(self, target: Target, times: Array) -> Array:
        centuries = self.days_since_2000(times) / 36525
        sidereal_seconds = np.polyval([-6.2e-6, 0.093104, 876600 * 3600 + 8640184.812866, 67310.54841], centuries)
        angle = np.radians(sidereal_seconds % 86400 / 240 + target.longitude)
        sine, cosine = math.sin(math.radians(target.latitude)), math.cos(math.radians(target.latitude))
        eccentricity_squared = FLATTENING * (2 - FLATTENING)
        normal = EQUATOR_KM / math.sqrt(1 - eccentricity_squared * sine**2)
        from_axis = (normal + target.altitude_km) * cosine
        height = (normal * (1 - eccentricity_squared) + target.altitude_km) * sine
        return np.column_stack([from_axis * np.cos(angle), from_axis * np.sin(angle), np.full(len(times), height)])

    def sunlit(self, satellite: Satellite, times: Array) -> Array:
        """Uses the Astronomical Almanac's short formula for the Sun."""
        days = self.days_since_2000(times)
        anomaly = np.radians(357.528 + 0.9856003 * days)
        longitude = np.radians(280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
        tilt = np.radians(23.439 - 4e-7 * days)
        sun = np.column_stack([np.cos(longitude), np.cos(tilt) * np.sin(longitude), np.sin(tilt) * np.sin(longitude)])
        r = self.position(satellite, times)
        return (dot(r, sun) > 0) | (np.linalg.norm(np.cross(r, sun), axis=1) > SHADOW_KM)


@dataclass
class Observation:
    satellite: str
    target: str
    start: float
    end: float


def parse_time(text: str) -> datetime:
    return datetime.fromisoformat(text.replace("Z", "+00:00")).astimezone(timezone.utc)


def dot(a: Array, b: Array) -> Array:
    return (a * b).sum(axis=-1)


def degrees_between(a: Array, b: Array) -> Array:
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), dot(a, b)))


def turn_time(satellite: Satellite, degrees: Array) -> Array:
    rate, acceleration = satellite.rate, satellite.acceleration
    short = 2 * np.sqrt(degrees / acceleration)
    long = degrees / rate + rate / acceleration
    return np.where(degrees <= rate**2 / acceleration, short, long) + satellite.settling


def observation_faults(mission: Mission, o: Observation) -> list[str]:
    satellite, target = mission.satellites[o.satellite], mission.targets[o.target]
    times = np.append(np.arange(o.start, o.end, mission.step), o.end)
    r, p = mission.position(satellite, times), mission.place(target, times)
    rules = {
        "starts between two steps": o.start % mission.step == 0,
        "has the wrong duration": o.end - o.start == target.duration,
        "is too early or too late": max(0, target.release) <= o.start and o.end <= min(mission.length, target.due),
        "has the wrong sensor": satellite.sensor == target.sensor,
        "is out of view": (degrees_between(-r, p - r) <= satellite.max_off_nadir + 1e-6).all(),
        "looks through the Earth": (dot(r - p, p) > 0).all(),
    }
    return [f"{o} {fault}" for fault, holds in rules.items() if not holds]


def lowest_charge(mission: Mission, satellite: Satellite, turns: Array, starts: Array, ends: Array) -> float:
    battery = satellite.battery
    if battery is None:
        return math.inf
    grid = np.append(np.arange(0, mission.length, battery.step), mission.length)
    cuts = np.unique(np.concatenate([grid, starts - turns, starts, ends]).clip(0, mission.length))
    middles = (cuts[:-1] + cuts[1:]) / 2
    watts = battery.charging * mission.sunlit(satellite, middles) - float(battery.idle)
    for turn, start, end in zip(turns, starts, ends):
        watts[(start - turn <= middles) & (middles < start)] -= battery.slewing
        watts[(start <= middles) & (middles < end)] -= battery.imaging
    charge = lowest = battery.initial
    for change in watts * np.diff(cuts) / 3600:
        charge = min(battery.capacity, charge + change)
        lowest = min(lowest, charge)
    return lowest


def satellite_faults(mission: Mission, name: str, own: list[Observation]) -> list[str]:
    """Holds a satellite's observations, in time order, to the stricter form of the turning rule."""
    satellite = mission.satellites[name]
    starts, ends = np.array([o.start for o in own]), np.array([o.end for o in own])
    faults, turns = [], []
    sights_at_end = np.empty((len(own), 3))
    for i, o in enumerate(own):
        times = np.array([o.start, o.end])
        r = mission.position(satellite, times)
        sight, sights_at_end[i] = mission.place(mission.targets[o.target], times) - r
        # It must be able to turn from the nadir at time 0, and from every earlier observation.
        needed = turn_time(satellite, degrees_between(np.vstack([-r[0], sights_at_end[:i]]), sight))
        gaps = o.start - np.append(0, ends[:i])
        if (gaps < needed - 1e-9).any():
            faults.append(f"{o} leaves no time to turn")
        turns.append(needed[-1])
    lowest = lowest_charge(mission, satellite, np.array(turns), starts, ends)
    if lowest < 0:
        faults.append(f"the battery of {name} falls to {lowest:.3f} Wh")
    return faults


def judge(mission: Mission, plan: list[Observation]) -> tuple[float, list[str]]:
    """Returns the plan's value and all that is wrong with it. A target counts once, as in the benchmark."""
    faults = []
    for o in plan:
        faults += observation_faults(mission, o)
    for name in mission.satellites:
        own = sorted((o for o in plan if o.satellite == name), key=lambda o: o.start)
        faults += satellite_faults(mission, name, own)
    return math.fsum(mission.targets[target].weight for target in {o.target for o in plan}), faults


def read_case(folder: Path) -> Mission:
    def read(name: str) -> Any:
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        return yaml.load((folder / f"{name}.yaml").read_text(encoding="utf-8"), loader)[name]

    head = read("mission")
    mission = Mission(parse_time(head["horizon_start"]), 0, head["action_time_step_s"], {}, {})
    mission.length = mission.seconds(head["horizon_end"])
    for s in read("satellites"):
        attitude, power = s["attitude_model"], s["resource_model"]
        mission.satellites[s["satellite_id"]] = Satellite(
            orbit=Satrec.twoline2rv(s["tle_line1"], s["tle_line2"], WGS84),
            max_off_nadir=attitude["max_off_nadir_deg"],
            rate=attitude["max_slew_velocity_deg_per_s"],
            acceleration=attitude["max_slew_acceleration_deg_per_s2"],
            settling=attitude["settling_time_s"],
            sensor=s["sensor"]["sensor_type"],
            battery=Battery(
                capacity=power["battery_capacity_wh"],
                initial=power["initial_battery_wh"],
                idle=power["idle_power_w"],
                imaging=power["imaging_power_w"],
                slewing=power["slew_power_w"],
                charging=power["sunlit_charge_power_w"],
                step=head["resource_sample_step_s"],
            ),
        )
    for t in read("tasks"):
        mission.targets[t["task_id"]] = Target(
            latitude=t["latitude_deg"],
            longitude=t["longitude_deg"],
            altitude_km=t["altitude_m"] / 1000,
            weight=t["weight"],
            duration=t["required_duration_s"],
            release=mission.seconds(t["release_time"]),
            due=mission.seconds(t["due_time"]),
            sensor=t["required_sensor_type"],
        )
    return mission


def read_actions(mission: Mission, text: str) -> list[Observation]:
    return [
        Observation(a["satellite_id"], a["task_id"], mission.seconds(a["start_time"]), mission.seconds(a["end_time"]))
        for a in json.loads(text)["actions"]
    ]


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    mission = read_case(Path(sys.argv[1]))
    value, faults = judge(mission, read_actions(mission, Path(sys.argv[2]).read_text()))
    if faults:
        sys.exit("\n".join(faults))
    print(f"The plan is valid, and worth {value:g}.")


if __name__ == "__main__":
    main()
