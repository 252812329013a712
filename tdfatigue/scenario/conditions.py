"""The loading conditions of one stretch of service."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain

from tdfatigue.errors import InputError, Problems, located, warn
from tdfatigue.response.quality import range_faults, shape_faults
from tdfatigue.rules import Society, kr
from tdfatigue.scenario import keys
from tdfatigue.scenario.channels import Setting, resolve_response
from tdfatigue.scenario.climate import require_sum_of_one
from tdfatigue.scenario.low_frequency import resolve_low_frequency
from tdfatigue.scenario.model import Condition, ImportedRecord, Wetting
from tdfatigue.scenario.records import resolve_records
from tdfatigue.scenario.response import Response
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.directions import bracket_heading, spread

_KEYS_THAT_NEED_TRANSFER = ("rigid_transfer", "heavy_weather", "amplify", *keys.CARGO_KEYS)


def resolve_conditions(
    entries: Sequence[keys.Condition], setting: Setting, problems: Problems, with_records: bool
) -> list[tuple[keys.Condition, Condition]]:
    """The conditions that resolve, each after its keys. With no climate, only RAOs are checked."""
    climate, inputs = setting.climate, setting.inputs
    fractions = [1.0 if entry.time_fraction is None else entry.time_fraction for entry in entries]
    with problems.gather("condition"):
        require_unique(entry.name for entry in entries)
        if len(entries) > 1 and any(entry.time_fraction is None for entry in entries):
            raise InputError("with several conditions, each needs a time_fraction.")
        require_sum_of_one(fractions, "time_fraction values")
    resolved = []
    for entry, fraction in zip(entries, fractions, strict=True):
        place = f"condition[{entry.name}]"
        sides = {
            name: Wetting(one.depth_m, one.wetting) for name, one in entry.sea_pressure.items()
        }
        records: tuple[ImportedRecord, ...] = ()
        low_frequency = {}
        with problems.gather(f"{place}.records"):
            if entry.records and climate and with_records:
                records = resolve_records(entry.records, sides, climate, inputs)
        for channel, slow in entry.low_frequency.items():
            with problems.gather(f"{place}.low_frequency.{channel}"):
                if climate:
                    low_frequency[channel] = resolve_low_frequency(channel, slow, climate, inputs)
        with problems.gather(place):
            responses = _responses(entry, setting)
            if climate:
                for response in responses:
                    _check_response(entry, response, climate, setting.society)
            natural_hz, cargo = (
                entry.natural_frequency_hz,
                entry.tank_pressure | entry.bulk_pressure,
            )
            condition = Condition(
                name=entry.name,
                time_fraction=fraction / (sum(fractions) or 1),
                responses=responses,
                records=records,
                has_short_crested_records=bool(entry.records and entry.records.short_crested),
                low_frequency=low_frequency,
                natural_frequency_hz=natural_hz,
                damping_ratio=entry.damping_ratio,
                # By default the cut-off is 90 % of the natural frequency (KR 2/302.2).
                low_pass_hz=entry.low_pass_hz or (natural_hz and kr.CUTOFF_SHARE * natural_hz),
                static_loads=entry.static,
                sea_pressure=sides,
                cargo_channels=entry.cargo_channels,
                cargo_densities_kg_m3={name: load.density_kg_m3 for name, load in cargo.items()},
            )
            resolved.append((entry, condition))
    return resolved


def require_unique(names: Iterable[str]) -> None:
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise InputError(f"the name '{repeated[0]}' is used more than once; rename one.")


def _responses(entry: keys.Condition, setting: Setting) -> tuple[Response, ...]:
    """The response at the service speed, then at each heavy-weather speed in ascending Hs."""
    if entry.records and entry.whipping:
        raise InputError("imported records hold their own whipping; leave out whipping or records.")
    if entry.natural_frequency_hz and (entry.low_pass_hz or 0) >= entry.natural_frequency_hz:
        raise InputError("low_pass_hz must lie below natural_frequency_hz, to remove that mode.")
    if not (entry.transfer or entry.hull):
        if not entry.records:
            raise InputError("it has no channels; give transfer, hull or records.")
        for key in _KEYS_THAT_NEED_TRANSFER:
            if getattr(entry, key):
                raise InputError(f"{key} needs transfer functions; records alone cannot use it.")
        return ()
    responses = [resolve_response(entry, entry, setting)]
    for speed in sorted(entry.heavy_weather, key=lambda speed: speed.above_hs_m):
        with located(f"heavy_weather above {speed.above_hs_m:g} m"):
            if speed.above_hs_m == responses[-1].above_hs_m:
                raise InputError("two speeds have this above_hs_m; keep one.")
            for key in ("transfer", "rigid_transfer"):
                if set(getattr(speed, key)) != set(getattr(entry, key)):
                    raise InputError(f"each speed needs its own {key} for the same channels.")
            responses.append(resolve_response(entry, speed, setting))
    return tuple(responses)


def _check_response(
    entry: keys.Condition, response: Response, climate: Climate, society: Society
) -> None:
    """Refuse channels that do not cover the climate's headings, and warn of poor ones."""
    runs = {"transfer": response.channels | response.unamplified}
    if response.rigid and response.has_rigid_run:
        runs["rigid_transfer"] = response.rigid.channels
    checked_headings: set[bytes] = set()
    for key, channels in runs.items():
        for name, transfer in channels.items():
            if transfer.heading_deg.tobytes() not in checked_headings:
                with located(f"{key}.{name}"):
                    for heading_deg, exponent in climate.systems.spreads:
                        spread(transfer.heading_deg, heading_deg, exponent)
                        bracket_heading(transfer.heading_deg, heading_deg)
                checked_headings.add(transfer.heading_deg.tobytes())
            if name not in getattr(entry, key):
                continue
            demands = society.grid_demands(transfer.omega_rad_s, transfer.heading_deg)
            for fault in chain(
                (f"has {demand}" for demand in demands if not demand.met),
                shape_faults(transfer, response.speed_m_s, response.water_depth_m),
                range_faults(transfer, climate),
            ):
                warn(f"Condition '{entry.name}': {key}.{name} {fault}")
