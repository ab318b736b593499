package main

import (
	"cmp"
	"math"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
)

var (
	runsFlag       = flag{name: "runs", value: "N", usage: "make this many runs, or at most this many with --precision or --max-time (default 1e6, or fewer if they are long)"}
	precisionFlag  = flag{name: "precision", value: "SHARE", usage: "stop once every half-width is within this share of its estimate, as in 1%"}
	maxTimeFlag    = flag{name: "max-time", value: "TIME", usage: "stop after this long, as in 30s"}
	confidenceFlag = flag{name: "confidence", value: "SHARE", usage: "the level of the intervals (default 95%)"}
	seedFlag       = flag{name: "seed", value: "N", usage: "pick the random numbers (default 1)"}
	workersFlag    = flag{name: "workers", value: "N", usage: "use this many threads; the figures stay the same (default: all cores)"}
	engineFlag     = flag{name: "engine", value: "NAME", usage: "events, chain or lifetimes (default auto: the fastest that fits)", choices: append([]string{plan.Auto}, engine.Names()...)}
	methodFlag     = flag{name: "method", value: "NAME", usage: "plain, or rare for very unlikely failures (default auto)", choices: []string{plan.Auto, plan.Plain, plan.Rare}}

	// simulationFlags are those that call.options reads.
	simulationFlags = []flag{runsFlag, precisionFlag, maxTimeFlag, confidenceFlag, seedFlag, workersFlag, engineFlag, methodFlag}
)

func (c *call) confidence() (float64, error) { return c.share(confidenceFlag, "0.95 or 95%") }

// options reads those of the simulationFlags that the command has.
func (c *call) options() (job.Options, error) {
	runs, badRuns := c.whole(runsFlag, 1, job.MaxRuns, 0)
	seed, badSeed := c.whole(seedFlag, 0, math.MaxUint64, 1)
	workers, badWorkers := c.whole(workersFlag, 1, job.MaxWorkers, 0)
	confidence, badConfidence := c.confidence()
	precision, badPrecision := c.share(precisionFlag, "0.01 or 1%")
	maxTime, badTime := c.duration(maxTimeFlag)
	engine, badEngine := c.choice(engineFlag)
	method, badMethod := c.choice(methodFlag)
	return job.Options{
		Settings: plan.Settings{Engine: engine, Method: method},
		Runs:     int64(runs), Seed: seed, Workers: int(workers), Confidence: confidence, Precision: precision, MaxTime: maxTime,
	}, cmp.Or(badRuns, badSeed, badWorkers, badConfidence, badPrecision, badTime, badEngine, badMethod)
}
