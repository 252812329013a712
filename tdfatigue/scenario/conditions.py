"""The loading conditions of one stretch of service."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain

from tdfatigue.errors import InputError, Problems, located, warn
from tdfatigue.response.quality import range_faults, shape_faults
from tdfatigue.rules import Society
from tdfatigue.scenario import keys
from tdfatigue.scenario.channels import Setting, resolve_response
from tdfatigue.scenario.climate import require_whole
from tdfatigue.scenario.low_frequency import resolve_low_frequency
from tdfatigue.scenario.model import Condition, ImportedRecord
from tdfatigue.scenario.records import resolve_records
from tdfatigue.scenario.response import Response
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.directions import bracket_heading, spread

_NEED_TRANSFER = (
    "rigid_transfer",
    "heavy_weather",
    "amplify",
    "tank_pressure",
    "bulk_pressure",
    "container_force",
)


def resolve_conditions(
    given: Sequence[keys.Condition],
    setting: Setting,
    problems: Problems,
    with_records: bool,
) -> tuple[Condition, ...]:
    """The conditions that resolve. Without a climate, only their own files are checked."""
    climate, inputs = setting.climate, setting.inputs
    fractions = [1.0 if entry.time_fraction is None else entry.time_fraction for entry in given]
    with problems.gather("condition"):
        require_unique(entry.name for entry in given)
        if len(given) > 1 and any(entry.time_fraction is None for entry in given):
            raise InputError("with several conditions, each needs a time_fraction.")
        require_whole(fractions, "time_fraction values")
    conditions = []
    for entry, fraction in zip(given, fractions, strict=True):
        place = f"condition[{entry.name}]"
        records: tuple[ImportedRecord, ...] = ()
        low_frequency = {}
        with problems.gather(f"{place}.records"):
            if entry.records and climate and with_records:
                records = resolve_records(entry.records, entry.sea_pressure, climate, inputs)
        for channel, slow in entry.low_frequency.items():
            with problems.gather(f"{place}.low_frequency.{channel}"):
                if climate:
                    low_frequency[channel] = resolve_low_frequency(channel, slow, climate, inputs)
        with problems.gather(place):
            responses = _responses(entry, setting)
            if climate:
                for response in responses:
                    _check_response(entry, response, climate, setting.society)
            share = fraction / (sum(fractions) or 1)
            conditions.append(
                Condition(entry.name, share, responses, records, low_frequency, entry)
            )
    return tuple(conditions)


def require_unique(names: Iterable[str]) -> None:
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise InputError(f"the name '{repeated[0]}' is used more than once; rename one.")


def _responses(given: keys.Condition, setting: Setting) -> tuple[Response, ...]:
    if given.records and given.whipping:
        raise InputError("imported records hold their own whipping; leave out whipping or records.")
    if given.natural_frequency_hz and (given.low_pass_hz or 0) >= given.natural_frequency_hz:
        raise InputError("low_pass_hz must lie below natural_frequency_hz, to remove that mode.")
    if not (given.transfer or given.hull):
        if not given.records:
            raise InputError("it has no channels; give transfer, hull or records.")
        for key in _NEED_TRANSFER:
            if getattr(given, key):
                raise InputError(f"{key} needs transfer functions; records alone cannot use it.")
        return ()
    responses = [resolve_response(given, given, setting)]
    for band in sorted(given.heavy_weather, key=lambda band: band.above_hs_m):
        with located(f"heavy_weather above {band.above_hs_m:g} m"):
            if band.above_hs_m == responses[-1].above_hs_m:
                raise InputError("two speeds have this above_hs_m; keep one.")
            for key in ("transfer", "rigid_transfer"):
                if set(getattr(band, key)) != set(getattr(given, key)):
                    raise InputError(f"each speed needs its own {key} for the same channels.")
            responses.append(resolve_response(given, band, setting))
    return tuple(responses)


def _check_response(
    given: keys.Condition, response: Response, climate: Climate, society: Society
) -> None:
    """Refuse channels that do not cover the climate's headings, and warn of poor ones."""
    runs = {"transfer": response.channels | response.unamplified}
    if response.rigid and response.has_rigid_run:
        runs["rigid_transfer"] = response.rigid.channels
    covering: set[bytes] = set()
    for key, channels in runs.items():
        for name, transfer in channels.items():
            if transfer.heading_deg.tobytes() not in covering:
                with located(f"{key}.{name}"):
                    for heading, exponent in climate.systems.spreads:
                        spread(transfer.heading_deg, heading, exponent)
                        bracket_heading(transfer.heading_deg, heading)
                covering.add(transfer.heading_deg.tobytes())
            if name not in getattr(given, key):
                continue
            demands = society.grid_demands(transfer.omega_rad_s, transfer.heading_deg)
            for fault in chain(
                (f"has {demand}" for demand in demands if not demand.met),
                shape_faults(transfer, response.speed_m_s, response.water_depth_m),
                range_faults(transfer, climate),
            ):
                warn(f"Condition '{given.name}': {key}.{name} {fault}")
