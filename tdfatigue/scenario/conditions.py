"""One stretch of service: its climate and its loading conditions."""

from dataclasses import replace
from functools import partial
from itertools import chain

from tdfatigue.errors import InputError, Problems, located, warn
from tdfatigue.response.quality import range_faults, shape_faults
from tdfatigue.rules import Society, demands, kr
from tdfatigue.scenario import consistency, keys
from tdfatigue.scenario.channels import resolve_response
from tdfatigue.scenario.climate import require_sum_of_one, resolve_climate
from tdfatigue.scenario.detail_arrays import detail_places
from tdfatigue.scenario.inputs import identity
from tdfatigue.scenario.low_frequency import resolve_low_frequency
from tdfatigue.scenario.mirroring import resolve_symmetry, warn_if_one_sided, with_mirror_images
from tdfatigue.scenario.model import Condition, ImportedRecord, Service, Wetting
from tdfatigue.scenario.records import RunSetting, require_same_run, resolve_records
from tdfatigue.scenario.response import Response
from tdfatigue.scenario.setting import Setting
from tdfatigue.sea.climate import Climate
from tdfatigue.sea.directions import bracket_heading, spread

_KEYS_THAT_NEED_TRANSFER = ("rigid_transfer", "heavy_weather", "amplify", *keys.CARGO_KEYS)


def resolve_service(
    phase: keys.Phase, on_site: bool, setting: Setting, problems: Problems, with_records: bool
) -> Service | None:
    """The design life (`on_site`) or an earlier phase, with those conditions that resolve.

    If the climate has faults, the result is None, but the RAOs are still checked.
    """
    scenario, inputs, climate = setting.scenario, setting.inputs, None
    prefix = "" if on_site else f"phase[{phase.name}]."
    with problems.gather(f"{prefix}climate"):
        climate = inputs.read_once(identity(phase.climate), partial(resolve_climate, phase.climate))
        all_round = demands.heading_step(scenario.society.heading_clause, climate.heading_deg)
        if not (all_round.met or setting.needs.offloading or scenario.method == "head-sea"):
            warn(f"The climate has {all_round}")
    if (hs_factor := phase.climate.hs_factor) != 1:
        where = "the design life" if on_site else f"the phase '{phase.name}'"
        warn(f"Every wave height of {where} is multiplied by {prefix}climate.hs_factor.")
        if any(entry.low_frequency for entry in phase.condition):
            warn("Each sea state keeps its low-frequency stress, whatever the hs_factor.")
        if any(entry.records for entry in phase.condition):
            problems.found.append(
                f"{prefix}climate.hs_factor: imported records hold for their own wave heights, "
                "which cannot be scaled. Leave it out."
            )
            climate = None
    stated = [entry.time_fraction for entry in phase.condition]
    fractions = [1.0 if fraction is None else fraction for fraction in stated]
    with problems.gather(f"{prefix}condition"):
        consistency.require_unique(entry.name for entry in phase.condition)
        if len(stated) > 1 and None in stated:
            raise InputError("with several conditions, each needs a time_fraction.")
        require_sum_of_one(fractions, "time_fraction values")
    resolved = []
    for entry, fraction in zip(phase.condition, fractions, strict=True):
        place = f"{prefix}condition[{entry.name}]"
        sides = entry.sea_pressure.items()
        wetting = {name: Wetting(one.depth_m, one.wetting) for name, one in sides}
        records: tuple[ImportedRecord, ...] = ()
        runs: list[RunSetting] = []
        low_frequency = {}
        if climate and entry.records and with_records:
            with problems.gather(f"{place}.records"):
                records, runs = resolve_records(entry.records, wetting, climate, inputs)
        if climate and entry.low_frequency:
            listed = _before_scaling(climate, hs_factor)
            for channel, slow in entry.low_frequency.items():
                with problems.gather(f"{place}.low_frequency.{channel}"):
                    low_frequency[channel] = resolve_low_frequency(channel, slow, listed, inputs)
        with problems.gather(place):
            natural_hz = entry.natural_frequency_hz
            cargo = entry.tank_pressure | entry.bulk_pressure
            responses, symmetry = _responses(entry, climate, setting), None
            if entry.mirror_records or entry.symmetry or not with_records:
                symmetry = resolve_symmetry(entry, responses, setting)
                if climate and entry.mirror_records:
                    warn_if_one_sided(entry.name, climate)
                    records = with_mirror_images(records, climate, symmetry)
            condition = Condition(
                name=entry.name,
                time_fraction=fraction / (sum(fractions) or 1),
                responses=responses,
                records=records,
                has_short_crested_records=bool(entry.records and entry.records.short_crested),
                mirrors_records=entry.mirror_records,
                symmetry=symmetry,
                low_frequency=low_frequency,
                natural_frequency_hz=natural_hz,
                damping_ratio=entry.damping_ratio,
                # By default the cut-off is 90 % of the natural frequency (KR 2/302.2).
                low_pass_hz=entry.low_pass_hz or (natural_hz and kr.CUTOFF_SHARE * natural_hz),
                static_loads=entry.static,
                sea_pressure=wetting,
                cargo_channels=entry.cargo_channels,
                cargo_densities_kg_m3={name: load.density_kg_m3 for name, load in cargo.items()},
            )
            resolved.append((entry, condition))
            require_same_run(runs, entry, condition)
    for entry, condition in resolved:
        with problems.gather(f"{prefix}condition[{entry.name}]"):
            consistency.check_condition(entry, condition, on_site, setting)
            if climate:
                consistency.check_records(condition, climate, setting)
        for first, names in setting.alike:
            if fault := next(consistency.channel_faults(first, condition, scenario.cuts), None):
                problems.found += [f"{prefix}{place}: {fault}" for place in detail_places(names)]
    if climate is None:
        return None
    conditions = tuple(condition for _, condition in resolved)
    return Service(phase.name, phase.years, phase.at_sea_fraction, climate, conditions, hs_factor)


def _before_scaling(climate: Climate, hs_factor: float) -> Climate:
    """The sea states with the heights under which the user's files list them."""
    if hs_factor == 1:
        return climate
    seas = tuple(replace(sea, hs_m=sea.hs_m / hs_factor) for sea in climate.sea_states)
    return replace(climate, sea_states=seas)


def _responses(
    entry: keys.Condition, climate: Climate | None, setting: Setting
) -> tuple[Response, ...]:
    """The response at the service speed, then at each heavy-weather speed in ascending Hs."""
    if entry.records and entry.whipping:
        raise InputError("imported records hold their own whipping; leave out whipping or records.")
    if entry.natural_frequency_hz and (entry.low_pass_hz or 0) >= entry.natural_frequency_hz:
        raise InputError("low_pass_hz must lie below natural_frequency_hz, to remove that mode.")
    if not entry.has_transfer_functions:
        if not entry.records:
            raise InputError("it has no channels; give transfer, hull, stress_field or records.")
        for key in _KEYS_THAT_NEED_TRANSFER:
            if getattr(entry, key):
                raise InputError(f"{key} needs transfer functions; records alone cannot use it.")
        return ()
    responses = [resolve_response(entry, entry, climate, setting)]
    for speed in sorted(entry.heavy_weather, key=lambda speed: speed.above_hs_m):
        with located(f"heavy_weather above {speed.above_hs_m:g} m"):
            if speed.above_hs_m == responses[-1].above_hs_m:
                raise InputError("two speeds have this above_hs_m; keep one.")
            for key in ("transfer", "rigid_transfer"):
                if set(getattr(speed, key)) != set(getattr(entry, key)):
                    raise InputError(f"each speed needs its own {key} for the same channels.")
            if speed.has_rigid_run != entry.has_rigid_run:
                raise InputError("each speed needs its own rigid_stress_field.")
            responses.append(resolve_response(entry, speed, climate, setting))
    if climate:
        for response in responses:
            _check_response(entry, response, climate, setting.scenario.society)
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
            in_field = response.is_field(name)
            place = key.replace("transfer", name) if in_field else f"{key}.{name}"
            if transfer.heading_deg.tobytes() not in checked_headings:
                with located(place):
                    for heading_deg, exponent in climate.systems.spreads:
                        spread(transfer.heading_deg, heading_deg, exponent)
                        bracket_heading(transfer.heading_deg, heading_deg)
                checked_headings.add(transfer.heading_deg.tobytes())
            if name not in getattr(entry, key) and not in_field:
                continue
            grid = society.grid_demands(transfer.omega_rad_s, transfer.heading_deg)
            for fault in chain(
                (f"has {demand}" for demand in grid if not demand.met),
                shape_faults(transfer, response.speed_m_s, response.water_depth_m),
                range_faults(transfer, climate),
            ):
                consistency.warn_of_channel(
                    entry.name, place.partition(".")[0] if in_field else place, fault
                )
