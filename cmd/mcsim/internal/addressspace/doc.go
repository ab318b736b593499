// Package addressspace makes the most of a cap on the address space, as
// ulimit -v and batch systems set on Linux. Go reserves 1.2 GiB of it and knows
// nothing of the cap. Importing the package does the work, before the
// libraries' own set-up brings on the first collection, and with it the threads.
package addressspace

// Heap is how many bytes of live data fit under the cap, or 0 if there is no cap.
var Heap int64
