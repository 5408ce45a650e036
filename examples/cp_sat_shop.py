"""Solves any shop under any objective with OR-Tools' CP-SAT, as a tracker program.

It reads the request on stdin, and prints the start times of each better schedule that it finds.
"""

import json
import sys
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ortools.sat.python import cp_model

# CP-SAT stops at this share of the time limit, so that its last answer arrives in time.
SHARE_OF_LIMIT = 0.9


@dataclass
class Operation:
    """A step on one of the machines that can do it."""

    job: int
    step: int
    machine: int
    duration: int
    start: cp_model.IntVar
    is_chosen: cp_model.IntVar


def scale_of(numbers: list[Decimal]) -> int:
    """The power of ten that makes all the numbers whole."""
    return int(10 ** max(len(f"{number:f}".partition(".")[2]) for number in numbers))


class Shop:
    def __init__(self, request: dict[str, Any]) -> None:
        self.request = request
        self.jobs: list[dict[str, Any]] = request["jobs"]
        for job in self.jobs:
            # The paper's problem is sent without steps.
            job.setdefault("steps", [[{"machine": 1, "p": job.get("p")}]])

        durations = [choice["p"] for job in self.jobs for step in job["steps"] for choice in step]
        setups = [setup for rows in request.get("setups", []) for row in rows for setup in row]
        dates = [job.get(key, Decimal(0)) for job in self.jobs for key in ("r", "d")]
        self.scale = scale_of(durations + setups + dates)
        latest = sum(durations) + len(durations) * max(setups, default=0) + max(map(abs, dates))
        self.horizon = self.ticks(latest)

        self.model = cp_model.CpModel()
        self.operations: list[Operation] = []
        ends = [self.add_job(number, job) for number, job in enumerate(self.jobs, 1)]
        for machine in range(1, int(request.get("machines", 1)) + 1):
            self.add_machine(machine)
        if request.get("shop") == "flow":
            self.keep_one_order()
        self.minimise(ends)

    def ticks(self, time: Decimal) -> int:
        return int(time * self.scale)

    def add_job(self, number: int, job: dict[str, Any]) -> cp_model.LinearExprT:
        """Adds the job's steps in order, and returns its completion."""
        ready: cp_model.LinearExprT = self.ticks(job.get("r", 0))
        for step, choices in enumerate(job["steps"], 1):
            start = self.model.new_int_var(0, self.horizon, "")
            self.model.add(start >= ready)
            own = [
                Operation(number, step, int(it["machine"]), self.ticks(it["p"]), start, self.model.new_bool_var(""))
                for it in choices
            ]
            self.model.add_exactly_one(it.is_chosen for it in own)
            self.operations += own
            ready = start + sum(it.duration * it.is_chosen for it in own)
        return ready

    def add_machine(self, machine: int) -> None:
        own = [it for it in self.operations if it.machine == machine]
        self.model.add_no_overlap(
            self.model.new_optional_fixed_size_interval_var(it.start, it.duration, it.is_chosen, "") for it in own
        )
        if "setups" not in self.request:
            return

        # A circuit through the machine's steps says which follows which. Node 0 is its start and end.
        setups = self.request["setups"][machine - 1]
        arcs: list[Any] = [(0, 0, self.model.new_bool_var(""))]
        for node, later in enumerate(own, 1):
            is_first = self.model.new_bool_var("")
            self.model.add(later.start >= self.ticks(setups[0][later.job - 1])).only_enforce_if(is_first)
            arcs += [(0, node, is_first), (node, 0, self.model.new_bool_var("")), (node, node, ~later.is_chosen)]
            self.model.add_implication(later.is_chosen, ~arcs[0][2])

            for other, earlier in enumerate(own, 1):
                if other != node:
                    follows = self.model.new_bool_var("")
                    ready = earlier.start + earlier.duration + self.ticks(setups[earlier.job][later.job - 1])
                    self.model.add(later.start >= ready).only_enforce_if(follows)
                    arcs.append((other, node, follows))
        self.model.add_circuit(arcs)

    def keep_one_order(self) -> None:
        routes = [[it for it in self.operations if it.job == job] for job in range(1, len(self.jobs) + 1)]
        for index, one in enumerate(routes):
            for other in routes[:index]:
                is_ahead = self.model.new_bool_var("")
                for a, b in zip(one, other):
                    self.model.add(a.start + a.duration <= b.start).only_enforce_if(is_ahead)
                    self.model.add(b.start + b.duration <= a.start).only_enforce_if(~is_ahead)

    def minimise(self, ends: list[cp_model.LinearExprT]) -> None:
        objective = self.request["objective"]
        weight_scale = scale_of([job["w"] for job in self.jobs])
        worst = self.model.new_int_var(-2 * self.horizon, 2 * self.horizon, "")
        costs: list[cp_model.LinearExprT] = []

        for job, end in zip(self.jobs, ends):
            weight = int(job["w"] * weight_scale)
            if objective == "makespan":
                self.model.add(worst >= end)
            elif objective in ("completion", "flow-time"):
                # The two differ by a constant.
                costs.append(weight * end)
            elif "d" not in job:
                continue
            elif objective == "max-lateness":
                self.model.add(worst >= end - self.ticks(job["d"]))
            elif objective == "tardiness":
                tardiness = self.model.new_int_var(0, 2 * self.horizon, "")
                self.model.add(tardiness >= end - self.ticks(job["d"]))
                costs.append(weight * tardiness)
            else:
                is_late = self.model.new_bool_var("")
                self.model.add(end <= self.ticks(job["d"])).only_enforce_if(~is_late)
                costs.append(weight * is_late)
        self.model.minimize(sum(costs) if costs else worst)


class Printer(cp_model.CpSolverSolutionCallback):
    def __init__(self, shop: Shop) -> None:
        super().__init__()
        self.shop = shop

    def on_solution_callback(self) -> None:
        starts = [
            {"job": it.job, "step": it.step, "machine": it.machine, "start": self.value(it.start) / self.shop.scale}
            for it in self.shop.operations
            if self.value(it.is_chosen)
        ]
        print(json.dumps({"starts": starts}), flush=True)


def main() -> None:
    request = json.load(sys.stdin, parse_float=Decimal, parse_int=Decimal)
    shop = Shop(request)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = int(request["seed"])
    if request["time_limit"] is not None:
        solver.parameters.max_time_in_seconds = SHARE_OF_LIMIT * float(request["time_limit"])

    status = solver.solve(shop.model, Printer(shop))
    print(json.dumps({"metrics": {"proved": status == cp_model.OPTIMAL}}))


if __name__ == "__main__":
    main()
