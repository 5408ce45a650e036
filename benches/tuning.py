"""Races `tracker tune` against Optuna's TPE and random search, with the same numbers of runs.

    pip install optuna
    python benches/tuning.py target/release/tracker [SEEDS]

docs/explanation/tuning.md has the protocol and the figures.
"""

import ctypes
import json
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import optuna

Setting = dict[str, Any]

EXAMPLE: Path = Path(__file__).resolve().parent.parent / "examples" / "tuning"
BUDGETS: list[int] = [150, 300, 500, 1000]
# A peer gives every setting the same number of runs, each on an instance and seed of its own.
RUNS_PER_SETTING: list[int] = [5, 10]
DEFAULTS: Setting = {
    "rule": "anneal",
    "heat": 10.0,
    "chill": 0.01,
    "memory": 100,
    "move": "swap",
    "swaps": 0.5,
    "reach": 3,
    "restarts": 1,
}

HEAT: Setting = {"from": 0.01, "to": 10000.0, "log": True}
MOVES: Setting = {
    "move": {"values": ["swap", "insert", "mixed"]},
    "swaps": {"from": 0.0, "to": 1.0, "when": {"move": ["mixed"]}},
    "reach": {"from": 1, "to": 50, "log": True},
}
RESTARTS: Setting = {"from": 1, "to": 20}
HEATED: Setting = {"when": {"rule": ["anneal", "threshold"]}}
SPACES: dict[str, Setting] = {
    "small": {"heat": HEAT, "reach": MOVES["reach"]},
    "example": {"heat": HEAT, **MOVES, "restarts": RESTARTS},
    "wide": {
        "rule": {"values": ["anneal", "threshold", "late"]},
        "heat": HEAT | HEATED,
        "chill": {"from": 0.00001, "to": 1.0, "log": True} | HEATED,
        "memory": {"from": 1, "to": 3000, "log": True, "when": {"rule": ["late"]}},
        **MOVES,
        "restarts": RESTARTS,
    },
}


def as_toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {as_toml(inner)}" for key, inner in value.items()) + " }"
    return json.dumps(value)


@dataclass
class Contest:
    """One seed's instances, with the example's annealer under each space."""

    program: str
    folder: Path
    seed: int

    def tracker(self, *words: str) -> str:
        line = [self.program, "--db", f"{self.seed}.db", *words]
        return subprocess.run(line, cwd=self.folder, check=True, capture_output=True, text=True).stdout

    def rows(self, query: str) -> list[Setting]:
        return list(json.loads(self.tracker("sql", query, "--format", "json")))

    def prepare(self) -> None:
        head, solver = (EXAMPLE / "study.toml").read_text().split("[[solvers]]")
        reading = solver[solver.index("layout =") : solver.index("parameters = ")]
        arguments = ["{instance_file}", "{seed}"] + [f"{name}={{parameters.{name}}}" for name in DEFAULTS]
        for name, space in SPACES.items():
            head += f"[[solvers]]\nname = '{name}'\ncommand = ['./annealer']\nfiles = ['annealer']\n{reading}"
            head += f"arguments = {as_toml(arguments)}\nparameters = {as_toml(DEFAULTS)}\nspace = {as_toml(space)}\n"
        (self.folder / f"{self.seed}.toml").write_text(head + "[[solvers]]\nkind = 'search'\neffort = 0.02\n")
        self.tracker("generate", f"{self.seed}.toml", "--seed", str(self.seed))
        self.tracker("run", "--solver", "SEARCH", "--threads", "1")

        # The peers run the same code as a library, which saves them the start of a process.
        self.library = ctypes.CDLL(str(self.folder / "annealer.so"))
        self.library.solve.restype = ctypes.c_double
        self.best_known: dict[str, dict[Path, float]] = {"train": {}, "test": {}}
        for row in self.rows(
            "SELECT instance_set, r.instance, cost, r.n || ' ' || group_concat(p || ' ' || d || ' ' || w, ' ') AS jobs "
            "FROM runs r JOIN instances USING (instance_id) JOIN jobs USING (instance_id) GROUP BY instance_id"
        ):
            path = self.folder / f"{self.seed}-{row['instance']}"
            path.write_text(row["jobs"])
            self.best_known[row["instance_set"]][path] = row["cost"]

    def excess(self, setting: Setting, instance_set: str, runs: list[tuple[Path, int]]) -> float:
        """The mean percentage above the best known costs."""
        words = [f"{name}={value}" for name, value in (DEFAULTS | setting).items()]
        ratios: list[float] = []
        for path, seed in runs:
            line = [word.encode() for word in ["annealer", str(path), str(seed), *words]]
            cost = self.library.solve(len(line), (ctypes.c_char_p * len(line))(*line))
            ratios.append(cost / self.best_known[instance_set][path])
        return 100 * (statistics.fmean(ratios) - 1)

    def held_out(self, setting: Setting) -> float:
        return self.excess(setting, "test", [(path, seed) for path in self.best_known["test"] for seed in (1, 2, 3)])

    def racing_winners(self, space: str) -> Iterator[Setting]:
        for budget in BUDGETS:
            self.tracker("tune", space, "--set", "train", "--budget", str(budget), "--threads", "1")
            definition = self.rows(f"SELECT definition FROM solvers WHERE solver = '{space}-tuned'")[0]["definition"]
            yield json.loads(definition)["parameters"]

    def peer_winners(self, space: str, sampler: optuna.samplers.BaseSampler, runs: int) -> Iterator[Setting]:
        chance = random.Random(self.seed)
        stages = [(path, chance.randrange(2**31)) for path in chance.sample(list(self.best_known["train"]), runs)]
        study = optuna.create_study(sampler=sampler)
        study.enqueue_trial({name: DEFAULTS[name] for name in SPACES[space]})
        for budget in BUDGETS:
            more = budget // runs - len(study.get_trials(states=[optuna.trial.TrialState.COMPLETE]))
            study.optimize(lambda trial: self.excess(suggest(trial, SPACES[space]), "train", stages), n_trials=more)
            yield study.best_params

    def results(self) -> dict[tuple[str, str], list[float]]:
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        self.prepare()
        winners: dict[tuple[str, str], list[Setting]] = {}
        for space in SPACES:
            winners[space, "tune"] = list(self.racing_winners(space))
            for runs in RUNS_PER_SETTING:
                peers = {
                    "TPE": optuna.samplers.TPESampler(seed=self.seed),
                    "random": optuna.samplers.RandomSampler(self.seed),
                }
                for name, sampler in peers.items():
                    winners[space, f"{name}, {runs} runs a setting"] = list(self.peer_winners(space, sampler, runs))
        return {key: [self.held_out(setting) for setting in settings] for key, settings in winners.items()}


def suggest(trial: optuna.Trial, space: Setting) -> Setting:
    setting: Setting = {}
    for name, entry in space.items():
        if any(setting.get(other) not in values for other, values in entry.get("when", {}).items()):
            continue
        if "values" in entry:
            setting[name] = trial.suggest_categorical(name, entry["values"])
        elif isinstance(entry["from"], int):
            setting[name] = trial.suggest_int(name, entry["from"], entry["to"], log="log" in entry)
        else:
            setting[name] = trial.suggest_float(name, entry["from"], entry["to"], log="log" in entry)
    return setting


def main() -> None:
    program = str(Path(sys.argv[1]).resolve())
    seeds = range(1, 1 + int(sys.argv[2] if len(sys.argv) > 2 else 10))
    with tempfile.TemporaryDirectory() as name, ProcessPoolExecutor() as pool:
        folder = Path(name)
        for flags in (["-o", "annealer"], ["-shared", "-fPIC", "-o", "annealer.so"]):
            subprocess.run(["cc", "-O2", *flags, str(EXAMPLE / "annealer.c"), "-lm"], cwd=folder, check=True)
        results = list(pool.map(Contest.results, [Contest(program, folder, seed) for seed in seeds]))

    print(f"The held-out percentage above the best known, with its standard error, after {BUDGETS} runs:")
    for space, tuner in results[0]:
        columns = zip(*(result[space, tuner] for result in results))
        cells = [f"{statistics.fmean(it):.3f} ± {statistics.stdev(it) / len(it) ** 0.5:.3f}" for it in columns]
        print(f"{space:8} {tuner:26}", *cells, sep="  ")


if __name__ == "__main__":
    main()
