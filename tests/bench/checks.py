"""Compares answers with what is known, since the time of a wrong answer means nothing."""
from models.case import Case
from program import Failure, Json


def check_bounds(answer: Json, at_least: int | None, at_most: int | None, where: str) -> None:
    """The true DoR lies in this range, which the answer's bounds must meet. None is no limit."""
    low, high = answer["dor"], answer["dor_max"]
    if at_most is not None and low > at_most:
        raise Failure(f"{where}: DoR {low} is too high; it is at most {at_most}")
    if at_least is not None and high < at_least:
        raise Failure(f"{where}: DoR {high} is too low; it is at least {at_least}")
    if low > high or len(set(answer["weakest"])) != high + 1:
        raise Failure(f"{where}: the bounds {low} and {high} and the weakest set disagree")


def check_start(case: Case, answer: Json) -> None:
    check_bounds(answer, case.dor if case.proved else None, case.dor, "all up")


def check_replay(case: Case, answers: list[Json], events: int) -> None:
    """Where the DoRs are not known, a failure must cost 0 or 1, and a repair gain as much."""
    if len(answers) != events + 1:
        raise Failure(f"{len(answers)} answers for the start and {events} events")
    check_start(case, answers[0])
    known = case.dors()
    for index, ((_, down), before, answer) in enumerate(zip(case.changes(), answers, answers[1:])):
        at_least, at_most = ((known[index], known[index]) if known
                             else (before["dor"] - down, before["dor_max"] + (not down)))
        check_bounds(answer, at_least, at_most, f"event {index + 1}")
