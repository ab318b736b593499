package main

import (
	"context"
	"time"
)

// deadlineFlag is --max-time for work that has an end of its own, and is cut short as by Ctrl-C.
var deadlineFlag = maxTimeFlag.meaning("stop after this long, as in 30s, and print what is finished")

// setDeadline moves a time limit, if there is one, from the options of each job to the call as a whole.
func (c *call) setDeadline(limit *time.Duration) (release func()) {
	if *limit == 0 {
		return func() {}
	}
	c.ctx, release = context.WithTimeout(c.ctx, *limit)
	*limit = 0
	return release
}
