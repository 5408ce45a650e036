"""A solver for tracker with no dependencies: Moore's rule with weights and a safety margin.

Take the jobs by due date. While the latest would not finish `margin` standard deviations before its due date, give up
the job with the least weight for its duration. A few tries with jittered weights show how to use the seed.
"""

import json
import math
import random
import sys
from typing import TypedDict


class Job(TypedDict):
    job: int
    p: float
    w: float
    d: float


def choose(jobs: list[Job], margin: float, worth: dict[int, float]) -> list[Job]:
    kept: list[Job] = []
    time = 0.0
    for job in sorted(jobs, key=lambda job: job["d"]):
        kept.append(job)
        time += job["p"]
        # Under the paper's noise, a completion at `time` has a variance of at most `time`.
        while kept and kept[-1] is job and time + margin * math.sqrt(max(time, 0.0)) > job["d"]:
            dropped = min(kept, key=lambda job: worth[job["job"]])
            kept.remove(dropped)
            time -= dropped["p"]
    return kept


def main() -> None:
    request = json.load(sys.stdin)
    jobs: list[Job] = request["jobs"]
    margin: float = request["parameters"].get("margin", 0.0)
    jitter = random.Random(request["seed"])
    tries = [
        choose(jobs, margin, {job["job"]: job["w"] / job["p"] * jitter.uniform(0.8, 1.2) for job in jobs})
        for _ in range(10)
    ]
    kept = max(tries, key=lambda kept: sum(job["w"] for job in kept))
    sequence = kept + [job for job in jobs if job not in kept]
    print(json.dumps({"sequence": [job["job"] for job in sequence]}))


if __name__ == "__main__":
    main()
