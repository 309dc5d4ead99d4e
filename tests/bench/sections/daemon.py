"""The daemon, through a real broker. The program in driver/ takes the samples; here they are judged."""
import json
from random import Random
from statistics import mean, median

from bench import Bench
from checks import check_bounds
from models.case import Case
from program import Failure, Json, run
from table import Table, bounds, figure, figures, percentile

WATCHES = 100
WATCH_SIZE = 3
IDLE_S = 3
REPEATED_MESSAGES = 200_000
SOAK_MESSAGES_PER_RESTART = 10_000
# How much the daemon may grow after the first fifth of the soak, and still count as flat.
SOAK_GROWTH_MB = 1


def drive(bench: Bench, measurement: str, case: Case, timeout_s: float = 90, **details: object) -> Json:
    scenario = {"model": str(case.path), "sensors": case.outline.names, "events": case.changes(),
                "seconds": bench.settings.daemon_limit_s, **details}
    path = bench.write("scenario.json", [json.dumps(scenario)])
    [samples] = run(bench.build / "tests/bench/bench", measurement, path,
                    timeout_s=timeout_s + bench.settings.daemon_limit_s).answers
    return samples


def check_events(bench: Bench, case: Case, events: list[Json]) -> None:
    """The first status after each event and the settled one must both agree with `dord replay`."""
    for number, (event, right) in enumerate(zip(events, bench.replay(case).answers), 1):
        for status in (event["first"], event["settled"]):
            check_bounds(status, right["dor"], right["dor_max"], f"the status after event {number}")


def times(events: list[Json], status: str) -> list[float]:
    """An event that changes nothing gets no status, and so has no time."""
    return [event[status]["ms"] for event in events if event[status]["ms"] > 0]


def latency(bench: Bench) -> Table:
    table = Table("Model", "Events", "What-ifs", "Two hops, ms", "Median, ms", "÷ hops", "99%, ms",
                  "To exact, 99%, ms")
    for case in bench.plants():
        for what_ifs in (False, True):
            table.add([case.name], event_latency, bench, case, what_ifs)
    return table


def event_latency(bench: Bench, case: Case, what_ifs: bool) -> list[str]:
    hops_ms = median(drive(bench, "hops", case)["ms"])
    samples = drive(bench, "events", case, what_ifs=what_ifs)
    check_events(bench, case, samples["events"])
    if what_ifs and not samples["what_ifs"]:
        raise Failure("no what-if was answered")
    first, settled = times(samples["events"], "first"), times(samples["events"], "settled")
    return [str(len(first)), str(samples["what_ifs"]),
            *figures(hops_ms, median(first), median(first) / hops_ms, percentile(first, 99),
                     percentile(settled, 99))]


def watches(bench: Bench) -> Table:
    table = Table("Model", "Start, s", "Events", "Mean, ms", "Median, ms", "99%, ms", "Peak, MB")
    for case in bench.plants():
        table.add([case.name], watched_events, bench, case)
    return table


def watched_events(bench: Bench, case: Case) -> list[str]:
    rng = Random(0)
    variables = [rng.sample(case.outline.variables, WATCH_SIZE) for _ in range(WATCHES)]
    samples = drive(bench, "events", case, watches=variables)
    check_events(bench, case, samples["events"])
    last = samples["status"]
    afresh = bench.afresh(case, last["failed"], "--watch", ",".join(variables[0]))
    check_bounds(last["watches"]["watch-0"], afresh["dor"], afresh["dor_max"], "the first watch, at the end")
    ms = times(samples["events"], "settled")
    return [figure(samples["start_s"]), str(len(ms)),
            *figures(mean(ms), median(ms), percentile(ms, 99), samples["peak_mb"])]


def footprint(bench: Bench) -> Table:
    table = Table("Model", "Peak, MB", "Repeats a second", "For each CPU second", "Idle, % of a core")
    for case in bench.plants():
        table.add([case.name], load_and_idle, bench, case)
    return table


def load_and_idle(bench: Bench, case: Case) -> list[str]:
    samples = drive(bench, "footprint", case, messages=REPEATED_MESSAGES, idle_s=IDLE_S)
    if samples["statuses"]:
        raise Failure(f"{samples['statuses']} statuses were published though nothing changed")
    rates = (round(REPEATED_MESSAGES / samples[time], -3) for time in ("busy_s", "busy_cpu_s"))
    return figures(samples["peak_mb"], *rates, 100 * samples["idle_cpu_s"] / IDLE_S)


def soak(bench: Bench) -> Table:
    table = Table("Model", "Messages", "Restarts", "Seconds", "Final DoR", "MB at a fifth", "MB at the end")
    table.add(["flowsheet-1k.csv"], soaked, bench, bench.generated("flowsheet-1k.csv"))
    return table


def soaked(bench: Bench, case: Case) -> list[str]:
    restarts = bench.settings.restarts
    samples = drive(bench, "soak", case, timeout_s=30 + 1.5 * restarts, restarts=restarts,
                    messages=SOAK_MESSAGES_PER_RESTART)
    status = samples["status"]
    afresh = bench.afresh(case, status["failed"])
    if (bounds(status), set(status["lost"])) != (bounds(afresh), set(afresh["lost"])):
        raise Failure(f"the final status is {status}, but a cold solve gives {afresh}")
    early, late = samples["resident_mb"][restarts // 5], samples["resident_mb"][-1]
    if late > early + SOAK_GROWTH_MB:
        raise Failure(f"the daemon grew from {figure(early)} MB to {figure(late)} MB")
    return [f"{samples['messages']:,}", str(restarts), figure(samples["seconds"]), bounds(status),
            *figures(early, late)]
