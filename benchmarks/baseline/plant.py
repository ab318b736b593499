"""plant.yaml in SimPy: the share of a year in which ten repairable pairs are up.

    /usr/bin/python3 plant.py plant RUNS

Prints the estimate, its standard error and the events per run, as baseline.c does.
"""

import random
import statistics
import sys
from collections.abc import Generator

import simpy

YEAR = 8760.0
STAGES = 10


class Plant:
    def __init__(self, luck: random.Random) -> None:
        self.luck = luck
        self.env = simpy.Environment()
        self.failed = [0] * STAGES
        self.stages_down = 0
        self.downtime = 0.0
        self.since = 0.0
        self.events = 0

    def note(self, stage: int, change: int) -> None:
        if self.stages_down:
            self.downtime += self.env.now - self.since
        self.since = self.env.now
        self.stages_down -= self.failed[stage] == 2
        self.failed[stage] += change
        self.stages_down += self.failed[stage] == 2
        self.events += abs(change)

    def unit(self, stage: int) -> Generator[simpy.Event, None, None]:
        while True:
            yield self.env.timeout(self.luck.weibullvariate(1000, 1.5))
            self.note(stage, 1)
            yield self.env.timeout(self.luck.lognormvariate(3, 0.5))
            self.note(stage, -1)

    def run(self) -> float:
        for unit in range(2 * STAGES):
            self.env.process(self.unit(unit // 2))
        self.env.run(until=YEAR)
        self.note(0, 0)
        return 1 - self.downtime / YEAR


def main() -> None:
    if len(sys.argv) != 3 or sys.argv[1] != "plant":
        sys.exit("usage: plant.py plant RUNS")
    runs, luck = int(float(sys.argv[2])), random.Random(1)
    shares, events = [], 0
    for _ in range(runs):
        plant = Plant(luck)
        shares.append(plant.run())
        events += plant.events
    print(statistics.fmean(shares), statistics.stdev(shares) / runs**0.5, events / runs)


if __name__ == "__main__":
    main()
