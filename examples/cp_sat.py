"""An anytime solver for tracker that finds the least nominal cost with OR-Tools' CP-SAT.

Some optimal sequence runs its on-time jobs first, by due date, so the model only chooses that set.
"""

import json
import sys
from decimal import Decimal

from ortools.sat.python import cp_model


def whole(values: list[Decimal]) -> list[int]:
    """CP-SAT needs integers, so scale by the power of ten that makes all of these whole."""
    scale = 1
    while any(value * scale % 1 for value in values):
        scale *= 10
    return [int(value * scale) for value in values]


class Printer(cp_model.CpSolverSolutionCallback):
    """Prints each solution as it is found, so that the time limit cannot take it away."""

    def __init__(self, numbers: list[int], on_time: list[cp_model.IntVar]) -> None:
        super().__init__()
        self.numbers = numbers
        self.on_time = on_time

    def on_solution_callback(self) -> None:
        order = sorted(range(len(self.numbers)), key=lambda index: not self.value(self.on_time[index]))
        print(json.dumps({"sequence": [self.numbers[index] for index in order]}), flush=True)


def main() -> None:
    request = json.load(sys.stdin, parse_float=Decimal)
    if request["objective"] != "late":
        sys.exit("this model minimises the weight of the late jobs only")

    jobs = sorted(request["jobs"], key=lambda job: job["d"])
    times = whole([Decimal(job[key]) for key in ("p", "d") for job in jobs])
    durations, due_dates = times[: len(jobs)], times[len(jobs) :]
    weights = whole([Decimal(job["w"]) for job in jobs])

    model = cp_model.CpModel()
    on_time = [model.new_bool_var(f"job {job['job']}") for job in jobs]
    for last, due in enumerate(due_dates):
        # This also holds if `last` is late, since the on-time jobs before it are due no later.
        model.add(cp_model.LinearExpr.weighted_sum(on_time[: last + 1], durations[: last + 1]) <= max(due, 0))
    model.maximize(cp_model.LinearExpr.weighted_sum(on_time, weights))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1  # tracker runs one solver on each core
    solver.parameters.random_seed = request["seed"]
    status = solver.solve(model, Printer([job["job"] for job in jobs], on_time))
    print(json.dumps({"metrics": {"branches": solver.num_branches, "proved": status == cp_model.OPTIMAL}}))


if __name__ == "__main__":
    main()
