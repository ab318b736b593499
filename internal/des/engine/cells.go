package engine

import (
	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

// cell is a query with its place among the Means or the Ratios of a sheet.
type cell struct {
	spec.Query
	index int
}

// cells lays out the sheet of an experiment that stops at each report time to tally the queries for that time.
type cells struct {
	times         reportTimes
	at            [][]cell // of each report time
	index         map[spec.Query]int
	means, ratios int // the places that are taken
}

func newCells(b Request) cells {
	times := b.times()
	return cells{times: times, at: make([][]cell, len(times.at)), index: map[spec.Query]int{}}
}

// place gives a query the next Ratio or Mean, and is false if it has a place already.
func (c *cells) place(q spec.Query, ratio bool) bool {
	if _, seen := c.index[q]; seen {
		return false
	}
	taken := &c.means
	if ratio {
		taken = &c.ratios
	}
	j := c.times.index(q.Time)
	c.index[q], c.at[j] = *taken, append(c.at[j], cell{q, *taken})
	*taken++
	return true
}

func (c *cells) NewSheet() *trial.Sheet {
	return &trial.Sheet{Means: make([]estimators.Mean, c.means), Ratios: make([]estimators.Ratio, c.ratios)}
}
